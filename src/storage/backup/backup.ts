import { MsqlError } from "../../types/error.ts";
import { type Context, createContext } from "../context.ts";
import type { KvStore, Mutation } from "../kv.ts";
import { sweep } from "../upkeep/sweep.ts";
import { CarriedKeys } from "./carried.ts";
import { BackupWriter, type Contents } from "./file.ts";
import { type Moment, Pins, readMoment } from "./moment.ts";
import { Pause } from "./pause.ts";
import { describeFault, type Fault, Walk } from "./walk.ts";

export interface BackupOptions {
  /** Given this, damage is copied as it is, and does not stop the backup. */
  readonly onDamage?: (description: string) => void;
}

/** Copies one moment of a database that others may be writing to. */
export async function backUp(
  kv: KvStore,
  write: (bytes: Uint8Array) => Promise<void>,
  { onDamage }: BackupOptions = {},
): Promise<Contents> {
  const context = createContext(kv, 0), file = new BackupWriter();
  const copy = (entry: Mutation): Promise<void> => write(file.write(entry));
  const report = (fault: Fault): void => {
    if (onDamage) return onDamage(describeFault(fault));
    throw new MsqlError(fault.error.code, describeFault(fault), {
      hint: "run msql check; --keep-damaged copies the database as it is",
    });
  };
  try {
    using pins = new Pins(context);
    await write(file.header());
    const moment = await settle(context, pins, copy), time = context.now();
    if (moment.damage) report({ error: moment.damage });
    let rows = 0;
    for (const table of moment.tables) {
      const head = moment.heads.get(table.id);
      for await (const found of new Walk(context, table).all(head)) {
        if (found.kind === "stored") {
          for (const entry of found.entries) await copy(entry);
        } else if (found.kind === "head") rows += found.head.rowCount;
        else if (found.kind === "fault") {
          await pins.requireHeld(table, head);
          report(found.fault);
        }
      }
    }
    for (const entry of moment.catalog) await copy(entry);
    const contents = { time, tables: moment.tables.length, rows };
    await write(file.end(contents));
    // Or else the pins of earlier backups would pile up where nobody writes.
    await sweep(context).catch(() => {});
    return contents;
  } finally {
    await context.holds.close();
  }
}

/** Copies the carried keys, and finds a pinned moment at which they stood so. */
async function settle(
  context: Context,
  pins: Pins,
  copy: (entry: Mutation) => Promise<void>,
): Promise<Moment> {
  const carried = new CarriedKeys(context.kv);
  for await (const change of carried.changes()) await copy(change);
  for (let mustPause = false;;) {
    const { moment, changes, isExact } = await read(
      context,
      carried,
      mustPause,
    );
    let isPinned = true;
    for (const table of moment.tables) {
      if (!await pins.add(table, moment.heads.get(table.id))) isPinned = false;
    }
    // Only now, so that a slow reader of the backup keeps no writer waiting.
    for (const change of changes) await copy(change);
    if (isExact && isPinned) return moment;
    mustPause ||= !isExact;
  }
}

/** Keys that are the same before and after a moment were so at it. */
async function read(
  context: Context,
  carried: CarriedKeys,
  mustPause: boolean,
): Promise<{ moment: Moment; changes: Mutation[]; isExact: boolean }> {
  const pause = mustPause ? await Pause.begin(context.kv) : undefined;
  try {
    const moment = await readMoment(context);
    const renew = pause && (() => pause.renew());
    const changes = await Array.fromAsync(carried.changes(renew));
    const isExact = pause ? await pause.end() : changes.length === 0;
    return { moment, changes, isExact };
  } catch (error) {
    await pause?.end().catch(() => {});
    throw error;
  }
}
