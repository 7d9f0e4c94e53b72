import { recordWrite } from "../../src/protocol/record.ts";
import {
  requireViewsIntact,
  supposing,
} from "../../src/statements/schema/views.ts";
import type { Session } from "../../src/statements/session.ts";
import { RecordWriter } from "../../src/statements/writing/record_writer.ts";
import { keyText } from "../../src/storage/keys.ts";
import type { Key } from "../../src/storage/kv.ts";
import type { TableDefinition } from "../../src/storage/schema.ts";
import type { Transaction } from "../../src/storage/transaction.ts";
import { MsqlError } from "../../src/types/error.ts";
import { LIMITS } from "../../src/types/limits.ts";
import type { Column } from "../../src/types/result.ts";
import { withColumns } from "../fleet/columns.ts";
import type { Delivery, Message, ReportMessage } from "./message.ts";
import { hasSeen, withSeq } from "./seen.ts";
import {
  readSeen,
  seenKey,
  type SeenRecord,
  statusKey,
  type StatusRecord,
} from "./state.ts";
import { addFleetRows, fleetTable, GAPS, SET_ASIDE } from "./tables.ts";

type Gap = {
  gateway: string;
  report: string;
  stream: string;
  first_seq: number;
  last_seq: number;
};

/** What one of the collector's commits holds. */
export class Filing {
  readonly gaps: Gap[] = [];
  readonly #time = Date.now();
  readonly #writers: RecordWriter[] = [];
  readonly #records = new Map<
    string,
    [Key, StatusRecord | SeenRecord | null]
  >();

  constructor(
    private readonly session: Session,
    private readonly transaction: Transaction,
  ) {}

  async add(messages: readonly Message[]): Promise<void> {
    for (const { gateway, status } of messages.filter((m) => "status" in m)) {
      this.#record(statusKey(gateway), status && { status, time: this.#time });
    }
    const reports = await this.#unseen(messages.filter((m) => "report" in m));
    const byTable = Map.groupBy(reports, (m) => m.address.report.toLowerCase());
    for (const same of byTable.values()) {
      const writer = await this.#writer(
        fleetTable(same[0]!.address.report),
        same.flatMap(({ report }) => report.columns),
      );
      for (const { address, report } of same) {
        addFleetRows(writer, address.gateway, report);
        if (writer.isFull) await writer.flush();
      }
    }
    if (this.gaps.length === 0) return;
    const { rows } = await this.#writer(GAPS), noticed = new Date(this.#time);
    for (const gap of this.gaps) rows.add({ noticed, ...gap });
  }

  async setAside({ topic, payload }: Delivery, reason: string): Promise<void> {
    const { rows } = await this.#writer(SET_ASIDE);
    rows.add({
      received: new Date(this.#time),
      topic: topic.toWellFormed(),
      reason: reason.toWellFormed(),
      payload: payload.subarray(0, LIMITS.valueLength),
    });
  }

  /** Resolves to whether there is anything to commit. */
  async finish(): Promise<boolean> {
    for (const writer of this.#writers) await writer.finish();
    for (const [key, record] of this.#records.values()) {
      if (record) this.transaction.set(key, recordWrite(key, record).value);
      else this.transaction.delete(key);
    }
    return this.#writers.length + this.#records.size > 0;
  }

  /** Leaves out the duplicates, and notes the rest as seen. */
  async #unseen(reports: readonly ReportMessage[]): Promise<ReportMessage[]> {
    const keys = reports.map((m) => seenKey(m.address, m.report.stream));
    const records = await readSeen(this.session.store.kv, keys);
    return reports.filter(({ address, report: { stream, seq } }, i) => {
      const key = keys[i]!, seen = records.get(keyText(key))?.seen ?? [];
      if (hasSeen(seen, seq)) return false;
      const expected = (seen.at(-1)?.[1] ?? 0) + 1;
      if (seq > expected) {
        const missing = { first_seq: expected, last_seq: seq - 1 };
        this.gaps.push({ ...address, stream, ...missing });
      }
      const record = { seen: withSeq(seen, seq), time: this.#time };
      records.set(keyText(key), record);
      this.#record(key, record);
      return true;
    });
  }

  #record(key: Key, record: StatusRecord | SeenRecord | null): void {
    this.#records.set(keyText(key), [key, record]);
  }

  /** Makes the table, or adds the columns that it lacks, in this same commit. */
  async #writer(
    blank: TableDefinition,
    columns: readonly Column[] = [],
  ): Promise<RecordWriter> {
    const { session, transaction } = this;
    const { catalog } = session.store, stored = catalog.table(blank);
    if (stored?.query !== undefined) {
      const reason = `${blank.namespace}.${blank.name} is a view`;
      throw new MsqlError("invalid_query", reason);
    }
    const wanted = withColumns(stored ?? blank, columns);
    let table = stored ?? transaction.createTable(wanted);
    if (stored && wanted !== stored) {
      table = transaction.alterTable(stored, wanted);
      transaction.dependOn(catalog);
      requireViewsIntact(catalog, supposing(catalog, [stored], [table]), 0);
    }
    const options = { isNew: !stored, alteredFrom: stored };
    const writer = await RecordWriter.open(
      session,
      transaction,
      table,
      options,
    );
    this.#writers.push(writer);
    return writer;
  }
}
