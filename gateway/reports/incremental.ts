import { keepTrying, pause } from "../../src/platform/retry.ts";
import type { Table } from "../../src/storage/schema.ts";
import type { Store } from "../../src/storage/store.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Bell } from "../bell.ts";
import type { Report } from "./report.ts";
import type { Schedule } from "./schedule.ts";

const MOST_ROWS_A_RUN = 100_000;
// Another program may write to the database, and it rings no bell.
const POLL_MS = 5000;

/**
 * Runs a report on each row of `table` exactly once: as soon as `arrived`
 * rings, or at the next moment of `schedule` if there is one.
 */
export async function runIncrementally(
  report: Report,
  table: Table,
  arrived: Bell,
  schedule: Schedule | undefined,
): Promise<void> {
  const { signal, now } = report.context;
  const started = now();
  while (!signal.aborted) {
    if (schedule) await pause(untilNext(schedule, now()), signal);
    if (signal.aborted) return;
    await keepTrying(
      () => reportUnseenRows(report, table, started),
      (reason) => report.fail(reason, "its rows wait until it succeeds"),
      signal,
    );
    if (!schedule) await arrived.wait(signal, POLL_MS);
  }
}

function untilNext(schedule: Schedule, time: number): number {
  // A longer timer would fire at once.
  return Math.min(schedule.after(time) - time + 1, 2 ** 31 - 1);
}

async function reportUnseenRows(
  report: Report,
  table: Table,
  started: number,
): Promise<void> {
  const { db, signal, now } = report.context;
  const nextRow = await nextRowOf(db.store, table);
  let most = MOST_ROWS_A_RUN;
  while (!signal.aborted) {
    const { time: start = started, dropped = 0, unseen } = report.cursor ?? {};
    const from = unseen?.table === table.id ? unseen.row : 0;
    const to = Math.min(nextRow, from + most);
    if (to <= from) return;
    const time = now();
    const cursor = { time, dropped, unseen: { table: table.id, row: to } };
    try {
      await report.run(Math.min(start, time), cursor, { table, from, to });
    } catch (error) {
      if (!isTooMuch(error) || to - from === 1) throw error;
      most = Math.ceil((to - from) / 4);
    }
  }
}

async function nextRowOf(store: Store, table: Table): Promise<number> {
  using snapshot = await store.snapshot([table]);
  return snapshot.table(table).nextRow;
}

function isTooMuch(error: unknown): boolean {
  return error instanceof MsqlError &&
    (error.code === "limit_exceeded" || error.code === "timeout");
}
