// Opening without PostgreSQL, whose driver a bundle would otherwise take in.
import { type Database, StoredDatabase } from "../database.ts";
import type { KvStore } from "../storage/kv.ts";
import { pausable } from "../storage/backup/pause.ts";
import { Store } from "../storage/store.ts";
import { openDenoKv } from "./deno_kv.ts";

/** How a database is opened. */
export interface OpenOptions {
  /** Bytes of decoded columns to keep in memory. The default is 256 MiB. */
  readonly cacheBytes?: number;
}

/** Opens a database in memory, in a file or on any other Deno KV. */
export async function openOnDenoKv(
  location: string | Deno.Kv = ":memory:",
  options: OpenOptions = {},
): Promise<Database> {
  return await openOn(await openDenoKv(location), options);
}

export async function openOn(
  kv: KvStore,
  options: OpenOptions,
): Promise<Database> {
  return new StoredDatabase(await Store.open(pausable(kv), options));
}
