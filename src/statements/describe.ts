import { isNamed, spell } from "../planner/binder/scope.ts";
import { findTable } from "../planner/binder/tables.ts";
import type * as sql from "../sql/syntax.ts";
import type { Catalog, QualifiedName } from "../storage/schema.ts";
import { MsqlError, quoted } from "../types/error.ts";
import { compareText } from "../types/order.ts";
import type { Rows } from "../types/result.ts";
import { didYouMean } from "../types/suggest.ts";

export function describe(catalog: Catalog, statement: sql.Describe): Rows {
  if (statement.subject === "database") return listing(catalog.tables);
  const { path } = statement;
  if (statement.subject === "table") {
    return {
      columns: [
        { name: "column", type: "str" },
        { name: "type", type: "str" },
        { name: "nullable", type: "bool" },
      ],
      rows: findTable(catalog, path).columns
        .map(({ name, type, nullable }) => [name, type, nullable]),
    };
  }
  const wanted = spell(path);
  const inside = catalog.tables.filter((t) => isNamed(t.namespace, wanted));
  if (inside.length > 0) return listing(inside);
  throw new MsqlError("unknown_table", `unknown namespace ${quoted(wanted)}`, {
    offset: path[0]!.offset,
    hint: didYouMean(wanted, catalog.tables.map(({ namespace }) => namespace)),
  });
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
