import type { StoredDatabase } from "../../src/database.ts";
import { findWritable } from "../../src/planner/binder/tables.ts";
import type { Log } from "../../src/platform/log.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { Session } from "../../src/statements/session.ts";
import { RecordWriter } from "../../src/statements/writing/record_writer.ts";
import type { Table } from "../../src/storage/schema.ts";
import type { Transaction } from "../../src/storage/transaction.ts";
import type { InputConfig } from "../config/inputs.ts";
import { KEYS } from "../keys.ts";
import { LogRation } from "../log_ration.ts";

export const REJECTS = "gateway.rejects";

/** A trim leaves this many, and is due at twice as many. */
export const KEPT_REJECTS = 1000;
const LONGEST_TEXT = 1000;
const LONGEST_NOTE = 300;

const CREATE = `CREATE TABLE IF NOT EXISTS ${REJECTS} (
  n i64 NOT NULL, received ts NOT NULL, target symbol NOT NULL,
  source str NOT NULL, line i64 NOT NULL, item i64,
  reason str NOT NULL, text str NOT NULL
)`;

/** A bad reading. */
export interface Reject {
  readonly input: InputConfig;
  readonly source: string;
  readonly line: number;
  readonly item?: number;
  readonly reason: string;
  readonly text: string;
}

export async function createRejects(db: StoredDatabase): Promise<void> {
  await db.query(CREATE);
}

/** The table of the latest bad readings, and the count of them all. */
export class Rejects {
  readonly #rations = new Map<InputConfig, LogRation>();
  /** At least as many as the table holds. */
  #rows = Infinity;

  private constructor(
    private readonly db: StoredDatabase,
    private readonly log: Log,
    public total: number,
  ) {}

  static async open(db: StoredDatabase, log: Log): Promise<Rejects> {
    const total = await readRecord<number>(db.store.kv, KEYS.rejected);
    return new Rejects(db, log, total ?? 0);
  }

  /** Puts `count` more into a transaction, with rows for those in `rejects`. */
  async write(
    session: Session,
    transaction: Transaction,
    count: number,
    rejects: readonly Reject[],
  ): Promise<Table> {
    await this.#makeRoom(rejects.length);
    const table = await session.table(REJECTS, findWritable);
    const writer = await RecordWriter.open(session, transaction, table);
    const received = new Date();
    rejects.forEach(({ input, source, line, item, reason, text }, i) =>
      writer.rows.add({
        n: this.total + i + 1,
        received,
        target: input.table,
        source: source.slice(0, LONGEST_NOTE),
        line,
        item,
        reason: reason.slice(0, LONGEST_NOTE),
        text: text.slice(0, LONGEST_TEXT),
      })
    );
    await writer.finish();
    const { key, value } = recordWrite(KEYS.rejected, this.total + count);
    transaction.set(key, value);
    return table;
  }

  /** For what `write` was given, once it is durable. */
  committed(count: number, rejects: readonly Reject[]): void {
    this.total += count;
    this.#rows += rejects.length;
    for (const { input, source, line, item, reason } of rejects) {
      const ration = this.#rations.get(input) ??
        new LogRation(this.log, `the rest are in the table ${REJECTS}`);
      this.#rations.set(input, ration);
      const place = { source: source.slice(0, LONGEST_NOTE), line, item };
      ration.warn("rejected a reading", { ...place, reason });
    }
  }

  // By number and not by age, since a device's clock cannot be trusted.
  async #makeRoom(coming: number): Promise<void> {
    if (this.#rows + coming <= 2 * KEPT_REJECTS) return;
    await this.db.query(
      `DELETE FROM ${REJECTS} WHERE n <=
        (SELECT n FROM ${REJECTS} ORDER BY n DESC LIMIT 1 OFFSET ${KEPT_REJECTS})`,
    );
    this.#rows = KEPT_REJECTS;
  }
}
