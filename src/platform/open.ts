import { type Database, StoredDatabase } from "../database.ts";
import { Store } from "../storage/store.ts";
import { openDenoKv } from "./deno_kv.ts";

/** How a database is opened. */
export interface OpenOptions {
  /** Bytes of decoded columns to keep in memory. The default is 256 MiB. */
  readonly cacheBytes?: number;
}

/**
 * Opens a database, and creates it if it is not there. The location is a file's
 * path, the `https://` address of a KV Connect server, or an open `Deno.Kv`.
 * With none, or with `":memory:"`, the database lasts until it is closed.
 */
export async function open(
  location: string | Deno.Kv = ":memory:",
  options: OpenOptions = {},
): Promise<Database> {
  const kv = await openDenoKv(location);
  return new StoredDatabase(await Store.open(kv, options));
}
