// A reader that follows a table by row number, as an incremental report does,
// leaves a bookmark. No process's fold expires or reorders the rows from there on.
import { type Key, KV_LIMITS, type KvStore, type Mutation } from "./kv.ts";
import { sealJson, unsealJson } from "./record.ts";
import type { Table } from "./schema.ts";

/** Carried keys, so that they share a commit with the reader's own state. */
const PREFIX: Key = ["msql-bookmark"];

interface Bookmark {
  readonly name: string;
  readonly table: string;
  readonly row: number;
}

/** It also keeps every row of a later table with the same name. */
export function bookmarkWrite(
  reader: string,
  table: Table,
  row: number,
): Mutation {
  const bookmark: Bookmark = { name: nameOf(table), table: table.id, row };
  return { key: [...PREFIX, reader], value: sealJson(bookmark) };
}

export async function removeBookmarksExcept(
  kv: KvStore,
  readers: readonly string[],
): Promise<void> {
  const stale = (await kv.range(PREFIX, { limit: KV_LIMITS.rangeEntries }))
    .filter(({ key }) => !readers.includes(key[1] as string))
    .map(({ key }) => ({ key, value: null }));
  if (stale.length > 0) await kv.commit([], stale);
}

/** The first row that a fold must leave as it is, or `Infinity`. */
export async function firstKeptRow(kv: KvStore, table: Table): Promise<number> {
  if (table.retention === undefined && table.series === undefined) {
    return Infinity;
  }
  const entries = await kv.range(PREFIX, { limit: KV_LIMITS.rangeEntries });
  return Math.min(...entries.map(({ value }) => {
    const bookmark = unsealJson<Bookmark>(value, "a reader's bookmark");
    if (bookmark.table === table.id) return bookmark.row;
    return bookmark.name === nameOf(table) ? 0 : Infinity;
  }));
}

/** What a reader follows a table by, through DROP and CREATE. */
export function nameOf({ namespace, name }: Table): string {
  return `${namespace}.${name}`.toLowerCase();
}
