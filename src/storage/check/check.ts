import type { MsqlError } from "../../types/error.ts";
import { Pins, readMoment } from "../backup/moment.ts";
import { type Context, createContext } from "../context.ts";
import { headKey } from "../keys.ts";
import type { Entry, KvStore } from "../kv.ts";
import type { Table } from "../schema.ts";
import { findStrays, type Stray } from "./strays.ts";
import { checkTable, type TableReport } from "./table.ts";

export interface CheckReport {
  /** What is wrong with the catalog itself. */
  readonly damage: MsqlError | undefined;
  readonly tables: readonly TableReport[];
  /** They waste room, and do no other harm. */
  readonly strays: readonly Stray[];
}

/** Reads and verifies a whole database, which others may be writing to. */
export async function check(kv: KvStore): Promise<CheckReport> {
  const context = createContext(kv, 0);
  try {
    const { tables, damage } = await readMoment(context);
    const reports: TableReport[] = [];
    for (const table of tables) {
      const report = await checkLive(context, table);
      if (report) reports.push(report);
    }
    return { damage, tables: reports, strays: await findStrays(context) };
  } finally {
    await context.holds.close();
  }
}

/** It writes, to pin the table, only if a writer got in its way. */
async function checkLive(
  context: Context,
  table: Table,
): Promise<TableReport | undefined> {
  const readHead = async (): Promise<Entry | undefined> =>
    (await context.kv.getMany([headKey(table.id)]))[0] ?? undefined;
  const first = await readHead();
  const report = await checkTable(context, table, first);
  if (report.faults.length === 0) return report;
  if (first && first.version === (await readHead())?.version) return report;

  using pins = new Pins(context);
  await pins.add(table);
  const { tables, heads } = await readMoment(context);
  const latest = tables.find(({ id }) => id === table.id);
  if (!latest) return undefined;
  const second = await checkTable(context, latest, heads.get(table.id));
  if (second.faults.length > 0) {
    await pins.requireHeld(latest, heads.get(table.id));
  }
  return second;
}
