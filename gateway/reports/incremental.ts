import type { StoredDatabase } from "../../src/database.ts";
import { keepTrying, pause } from "../../src/platform/retry.ts";
import { checkReportColumns } from "../../src/protocol/report.ts";
import { bookmarkWrite } from "../../src/storage/bookmark.ts";
import type { Table } from "../../src/storage/schema.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Bell } from "../bell.ts";
import { CLOCK_POLL_MS, type Report } from "./report.ts";
import type { Schedule } from "./schedule.ts";

const MOST_ROWS_A_RUN = 100_000;
// Another program may write to the tables, and it rings no bell.
const POLL_MS = 5000;

/** From now on, retention spares the rows of `table` that the report has not seen. */
export async function follow(report: Report, table: Table): Promise<void> {
  const { cursor, config, context: { now } } = report;
  const unseen = cursor.unseen?.table === table.id
    ? cursor.unseen
    : { table: table.id, row: 0, time: cursor.unseen?.time ?? now() };
  await report.moveTo({ ...cursor, unseen }, [
    bookmarkWrite(config.name, table, unseen.row),
  ]);
}

/**
 * Runs a report on each row of its table exactly once: as soon as `arrived`
 * rings, or at the next moment of its schedule if it has one.
 */
export async function runIncrementally(
  report: Report,
  arrived: Bell,
): Promise<void> {
  const { config: { schedule }, context: { signal, now } } = report;
  let lastRun = report.cursor.unseen!.time;
  while (!signal.aborted) {
    if (schedule) await untilDue(report, schedule, lastRun);
    if (signal.aborted) return;
    lastRun = now();
    await keepTrying(
      () => reportUnseenRows(report),
      (reason) => report.fail(reason, "its rows wait until it succeeds"),
      signal,
    );
    if (!schedule) await arrived.wait(signal, POLL_MS);
  }
}

async function untilDue(
  { context: { signal, now } }: Report,
  schedule: Schedule,
  since: number,
): Promise<void> {
  let due = schedule.after(since);
  for (let time = now(); time < due && !signal.aborted; time = now()) {
    if (time < since) due = schedule.after(since = time);
    await pause(Math.min(due - time, CLOCK_POLL_MS), signal);
  }
}

async function reportUnseenRows(report: Report): Promise<void> {
  const { config, context: { db, signal, now } } = report;
  const { table, nextRow } = await currentTable(db, config.on!);
  if (report.cursor.unseen!.table !== table.id) await follow(report, table);
  let most = MOST_ROWS_A_RUN;
  while (!signal.aborted) {
    const { row: from, time: since } = report.cursor.unseen!;
    const to = Math.min(nextRow, from + most), time = now();
    if (to <= from) break;
    try {
      const rows = { table, from, to };
      const result = await report.query(Math.min(since, time), time, rows);
      // If the table was replaced meanwhile, the query has read the new one whole.
      if (db.store.catalog.table(table)?.id !== table.id) {
        return await reportUnseenRows(report);
      }
      // With `SELECT *`, an ALTER can add a column that the collector refuses.
      checkReportColumns(result.head.columns);
      const unseen = { table: table.id, row: to, time };
      await report.store(result, { ...report.cursor, unseen }, [
        bookmarkWrite(config.name, table, to),
      ]);
    } catch (error) {
      if (!isTooMuch(error) || to - from === 1) throw error;
      most = Math.ceil((to - from) / 4);
    }
  }
  report.failing = false;
}

/** The table that has this name now, whichever process last changed it. */
async function currentTable(
  db: StoredDatabase,
  name: string,
): Promise<{ table: Table; nextRow: number }> {
  while (true) {
    const table = await db.table(name);
    using snapshot = await db.store.snapshot([table]);
    if (snapshot.catalog.table(table)?.id !== table.id) continue;
    return { table, nextRow: snapshot.table(table).nextRow };
  }
}

function isTooMuch(error: unknown): boolean {
  return error instanceof MsqlError &&
    (error.code === "limit_exceeded" || error.code === "timeout");
}
