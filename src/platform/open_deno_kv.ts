// Opening without PostgreSQL, whose driver a bundle would otherwise take in.
import { type Database, StoredDatabase } from "../database.ts";
import { mapInFile } from "../statements/maps/source.ts";
import type { KvStore } from "../storage/kv.ts";
import { pausable } from "../storage/backup/pause.ts";
import { Store } from "../storage/store.ts";
import { openDenoKv } from "./deno_kv.ts";

/** How a database is opened. */
export interface OpenOptions {
  /** Bytes of decoded columns to keep in memory. The default is 256 MiB. */
  readonly cacheBytes?: number;
  /** A file from `msql map build`, in place of any map that the database holds. */
  readonly map?: string;
}

/** Opens a database in memory, in a file or on any other Deno KV. */
export async function openOnDenoKv(
  location: string | Deno.Kv = ":memory:",
  options: OpenOptions = {},
): Promise<Database> {
  return await openOn(() => openDenoKv(location), options);
}

/** The map is checked first, so that a wrong one leaves no new database. */
export async function openOn(
  openKv: () => Promise<KvStore>,
  options: OpenOptions,
): Promise<Database> {
  const map = options.map === undefined
    ? undefined
    : await mapInFile(options.map);
  const store = await Store.open(pausable(await openKv()), options);
  return new StoredDatabase(store, map);
}
