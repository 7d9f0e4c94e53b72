import type { Database } from "../database.ts";
import type { KvStore } from "../storage/kv.ts";
import { openDenoKv } from "./deno_kv.ts";
import { openOn, type OpenOptions } from "./open_deno_kv.ts";

export type { OpenOptions };

/**
 * Opens a database, and creates it if it is not there. The location is a file's
 * path, a `postgres://` URL, the `https://` address of a KV Connect server, or
 * an open `Deno.Kv`. With none, or with `":memory:"`, the database lasts until
 * it is closed.
 */
export async function open(
  location: string | Deno.Kv = ":memory:",
  options: OpenOptions = {},
): Promise<Database> {
  return await openOn(() => openKv(location), options);
}

/** The store under a database. `mustExist` keeps it from making a PostgreSQL table. */
export async function openKv(
  location: string | Deno.Kv,
  mustExist = false,
): Promise<KvStore> {
  if (typeof location !== "string" || !/^postgres(ql)?:\/\//i.test(location)) {
    return await openDenoKv(location);
  }
  const { openPostgres } = await import("./postgres.ts");
  return await openPostgres(location, mustExist);
}
