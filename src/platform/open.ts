import type { Database } from "../database.ts";
import { openOn, openOnDenoKv, type OpenOptions } from "./open_deno_kv.ts";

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
  if (typeof location !== "string" || !/^postgres(ql)?:\/\//i.test(location)) {
    return await openOnDenoKv(location, options);
  }
  const { openPostgres } = await import("./postgres.ts");
  return await openOn(await openPostgres(location), options);
}
