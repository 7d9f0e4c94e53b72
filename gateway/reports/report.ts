import type { StoredDatabase } from "../../src/database.ts";
import type { RowRange } from "../../src/engine/operators/leaves.ts";
import type { Log } from "../../src/platform/log.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { Mutation } from "../../src/storage/kv.ts";
import type { ReportConfig } from "../config/reports.ts";
import { KEYS } from "../keys.ts";
import { type Entry, entryOf } from "../outbox/entry.ts";
import type { Lane } from "../outbox/lane.ts";
import { formatTime, windowParameters } from "./schedule.ts";
import type { Span } from "./spans.ts";

const LIMITS = { timeMs: 60_000 };
const LOG_INTERVAL_MS = 60_000;

/** Timers do not follow a jump of the wall clock, so no sleep is longer. */
export const CLOCK_POLL_MS = 1000;

/** How far a report has come. */
export interface Cursor {
  /** The windows that it has passed over. */
  readonly dropped: number;
  /** The windows that a periodic report is done with. */
  readonly spans?: readonly Span[];
  /** The first row that an incremental report has not seen, and since when. */
  readonly unseen?: {
    readonly table: string;
    readonly row: number;
    readonly time: number;
  };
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
  #logged = { reason: "", at: -Infinity };

  private constructor(
    readonly config: ReportConfig,
    readonly context: ReportContext,
    private readonly lane: Lane,
    private stored: Cursor,
  ) {}

  static async open(
    config: ReportConfig,
    context: ReportContext,
    lane: Lane,
  ): Promise<Report> {
    const key = KEYS.cursor(config.name);
    const stored = await readRecord<Cursor>(context.db.store.kv, key);
    return new Report(config, context, lane, stored ?? { dropped: 0 });
  }

  get cursor(): Cursor {
    return this.stored;
  }

  async query(start: number, end: number, rows?: RowRange): Promise<Entry> {
    const { db, signal } = this.context;
    const result = await db.query(
      this.config.sql,
      windowParameters(start, end),
      { readOnly: true, limits: LIMITS, signal, rows },
    );
    const columns = result.columns.map(({ name, type }) => ({ name, type }));
    const head = { start: formatTime(start), end: formatTime(end), columns };
    return entryOf(head, result.rows);
  }

  /** Queues a result, moves the cursor and applies `carried`, in one commit. */
  async store(
    result: Entry,
    cursor: Cursor,
    carried: readonly Mutation[] = [],
  ): Promise<void> {
    if (result.rows.length === 0) await this.moveTo(cursor, carried);
    else await this.lane.add(result, [this.#write(cursor), ...carried]);
    this.stored = cursor;
    this.failing = false;
  }

  /** Moves the cursor with nothing to send. */
  async moveTo(
    cursor: Cursor,
    carried: readonly Mutation[] = [],
  ): Promise<void> {
    const { kv } = this.context.db.store;
    await kv.commit([], [this.#write(cursor), ...carried]);
    this.stored = cursor;
  }

  fail(reason: string, outcome: string): void {
    this.failing = true;
    const at = performance.now(), last = this.#logged;
    if (reason === last.reason && at - last.at < LOG_INTERVAL_MS) return;
    this.#logged = { reason, at };
    const report = this.config.name;
    this.context.log("error", "report failed", { report, reason, outcome });
  }

  #write(cursor: Cursor): Mutation {
    return recordWrite(KEYS.cursor(this.config.name), cursor);
  }
}
