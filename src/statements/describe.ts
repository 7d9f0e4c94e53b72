import { isNamed, spell } from "../planner/binder/scope.ts";
import { findTable } from "../planner/binder/tables.ts";
import type * as sql from "../sql/statement_syntax.ts";
import type { Catalog, QualifiedName, Table } from "../storage/schema.ts";
import { MsqlError, quoted } from "../types/error.ts";
import { compareText } from "../types/order.ts";
import type { Rows } from "../types/result.ts";
import { didYouMean } from "../types/suggest.ts";
import { formatPeriod, secondsToMicros } from "../types/time.ts";

export function describe(catalog: Catalog, statement: sql.Describe): Rows {
  if (statement.subject === "database") return listing(catalog.tables);
  const { path } = statement;
  if (statement.subject === "table") return columnsOf(findTable(catalog, path));
  const wanted = spell(path);
  const inside = catalog.tables.filter((t) => isNamed(t.namespace, wanted));
  if (inside.length > 0) return listing(inside);
  throw new MsqlError("unknown_table", `unknown namespace ${quoted(wanted)}`, {
    offset: path[0]!.offset,
    hint: didYouMean(wanted, catalog.tables.map(({ namespace }) => namespace)),
  });
}

function columnsOf(table: Table): Rows {
  return {
    columns: [
      { name: "column", type: "str" },
      { name: "type", type: "str" },
      { name: "nullable", type: "bool" },
      { name: "default", type: "str" },
      { name: "key", type: "bool" },
      { name: "options", type: "str" },
    ],
    rows: table.columns.map((column) => [
      column.name,
      column.type,
      column.nullable,
      column.default ?? null,
      table.primaryKey?.includes(column.name) ?? false,
      optionsOf(table, column.name),
    ]),
  };
}

function optionsOf(
  { time, retention, series }: Table,
  column: string,
): string | null {
  if (column !== time) return column === series ? "series" : null;
  return retention === undefined
    ? "time"
    : `time, retention ${formatPeriod(secondsToMicros(retention))}`;
}

function listing(tables: readonly QualifiedName[]): Rows {
  const byName = (a: string, b: string): number =>
    compareText(a.toLowerCase(), b.toLowerCase());
  return {
    columns: [{ name: "dbs", type: "str" }, { name: "table", type: "str" }],
    rows: tables
      .toSorted((a, b) =>
        byName(a.namespace, b.namespace) || byName(a.name, b.name)
      )
      .map(({ namespace, name }) => [namespace, name]),
  };
}
