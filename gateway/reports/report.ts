import type { StoredDatabase } from "../../src/database.ts";
import type { Log } from "../../src/platform/log.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { Table } from "../../src/storage/schema.ts";
import type { ReportConfig } from "../config/config.ts";
import { KEYS } from "../keys.ts";
import { entryOf } from "../outbox/entry.ts";
import type { Lane } from "../outbox/lane.ts";
import { formatTime, windowParameters } from "./schedule.ts";

const LIMITS = { timeMs: 60_000 };

/** How far a report has come. */
export interface Cursor {
  /** The end of its last run, in Unix milliseconds. */
  readonly time: number;
  /** The windows that it has passed over. */
  readonly dropped: number;
  /** The first row that an incremental report has not seen. */
  readonly unseen?: { readonly table: string; readonly row: number };
}

export interface ReportContext {
  readonly db: StoredDatabase;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** The wall clock, in Unix milliseconds. */
  now(): number;
}

/** A report's query and cursor. When it runs is decided elsewhere. */
export class Report {
  /** Whether its last run failed. */
  failing = false;

  private constructor(
    readonly config: ReportConfig,
    readonly context: ReportContext,
    private readonly lane: Lane,
    private stored: Cursor | undefined,
  ) {}

  static async open(
    config: ReportConfig,
    context: ReportContext,
    lane: Lane,
  ): Promise<Report> {
    const key = KEYS.cursor(config.name);
    const stored = await readRecord<Cursor>(context.db.store.kv, key);
    return new Report(config, context, lane, stored);
  }

  /** `undefined` until it is first moved. */
  get cursor(): Cursor | undefined {
    return this.stored;
  }

  /** Moves the cursor with nothing to send. */
  async moveTo(cursor: Cursor): Promise<void> {
    const write = recordWrite(KEYS.cursor(this.config.name), cursor);
    await this.context.db.store.kv.commit([], [write]);
    this.stored = cursor;
  }

  /** Runs from `start` up to `cursor`, then commits the result with the cursor. */
  async run(
    start: number,
    cursor: Cursor,
    rows?: { table: Table; from: number; to: number },
  ): Promise<void> {
    const { name, sql } = this.config;
    const { db, signal } = this.context;
    const result = await db.query(sql, windowParameters(start, cursor.time), {
      readOnly: true,
      limits: LIMITS,
      signal,
      rows,
    });
    if (result.rows.length === 0) {
      await this.moveTo(cursor);
    } else {
      const head = {
        start: formatTime(start),
        end: formatTime(cursor.time),
        columns: result.columns.map(({ name, type }) => ({ name, type })),
      };
      const write = recordWrite(KEYS.cursor(name), cursor);
      await this.lane.add(entryOf(head, result.rows), [write]);
      this.stored = cursor;
    }
    this.failing = false;
  }

  fail(reason: string, outcome: string): void {
    this.failing = true;
    this.context.log("error", "report failed", {
      report: this.config.name,
      reason,
      outcome,
    });
  }
}
