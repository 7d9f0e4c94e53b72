import { spellPath } from "../../src/sql/spelling.ts";
import type { Connection } from "../connection.ts";

/** A table's name in parts, with no namespace if that is the default one. */
export type TablePath = readonly string[];

/** The names in a database. They are read afresh, so they are never stale. */
export interface Catalog {
  tables(): Promise<TablePath[]>;
  columns(table: TablePath): Promise<string[]>;
}

export function catalogOf(db: Connection, signal?: AbortSignal): Catalog {
  const rowsOf = async (sql: string): Promise<string[][]> => {
    const batches = await Array.fromAsync(db.stream(sql, { signal }));
    return batches.flatMap(({ rows }) => rows as string[][]);
  };
  return {
    tables: async () =>
      (await rowsOf("DESCRIBE DATABASE"))
        .map((path) => path[0] === "main" ? path.slice(1) : path),
    columns: async (table) =>
      (await rowsOf(`DESCRIBE TABLE ${spellPath(table)}`))
        .map(([name]) => name!),
  };
}
