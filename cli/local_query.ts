import { existsSync } from "node:fs";
import { open } from "../mod.ts";
import { parse } from "../src/sql/parser.ts";
import { MsqlError } from "../src/types/error.ts";
import type { Rows } from "../src/types/result.ts";
import { isFile } from "./options.ts";

/** Runs `sql` on a database. A missing file is made only to store something. */
export async function* queryLocally(
  location: string,
  sql: string,
  params?: Record<string, string>,
  map?: string,
): AsyncIterable<Rows> {
  const needsNoFile = isMissingFile(location) && !mayFillEmptyDatabase(sql);
  await using db = await open(needsNoFile ? ":memory:" : location, { map });
  try {
    yield* db.stream(sql, params);
  } catch (error) {
    const missesTable = error instanceof MsqlError &&
      error.code === "unknown_table";
    if (!needsNoFile || !missesTable) throw error;
    throw new MsqlError(
      error.code,
      `${error.reason}: there is no database ${JSON.stringify(location)}`,
      { hint: "check --db, or run CREATE TABLE to make it" },
    );
  }
}

export function isMissingFile(location: string): boolean {
  return isFile(location) && !existsSync(location);
}

// With no table to write to, an INSERT fails, and nothing after it runs.
function mayFillEmptyDatabase(sql: string): boolean {
  try {
    const firstWrite = parse(sql)
      .find(({ kind }) => kind !== "query" && kind !== "describe");
    return firstWrite !== undefined && firstWrite.kind !== "insert";
  } catch {
    return false; // Running it reports the fault, with its place.
  }
}
