// Which stored table, or which of its columns, a name means.
import type { Name, Path } from "../../sql/syntax.ts";
import type {
  Catalog,
  ColumnDefinition,
  QualifiedName,
  Table,
} from "../../storage/schema.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { didYouMean } from "../../types/suggest.ts";
import { invalidQuery, isNamed, spell, unknownColumn } from "./scope.ts";

const DEFAULT_NAMESPACE = "main";
export const MAP_NAMESPACE = "map";

export function qualify(path: Path): QualifiedName {
  if (path.length > 2) {
    const reason = `${quoted(spell(path))} has too many parts for a table name`;
    throw invalidQuery(reason, path[0]!.offset, "write namespace.table");
  }
  const namespace = path.at(-2)?.text ?? DEFAULT_NAMESPACE;
  return { namespace, name: path.at(-1)!.text };
}

/** The shortest name that means the table. */
export function written({ namespace, name }: QualifiedName): string {
  return namespace === DEFAULT_NAMESPACE ? name : `${namespace}.${name}`;
}

export function findTable(
  catalog: Catalog,
  path: Path,
  queries: readonly string[] = [],
): Table {
  const wanted = qualify(path);
  const table = catalog.table(wanted);
  if (table?.damage) throw table.damage;
  if (table) return table;
  const lost = catalog.tables.find(({ damage }) => damage);
  const elsewhere = catalog.tables.find((t) => isNamed(t.name, wanted.name));
  const hint = elsewhere
    ? `did you mean ${quoted(written(elsewhere))}?`
    : didYouMean(
      written(wanted),
      queries.concat(catalog.tables.map(written)),
    ) ??
      "DESCRIBE DATABASE lists the tables";
  throw new MsqlError("unknown_table", `unknown table ${quoted(spell(path))}`, {
    offset: path[0]!.offset,
    // Damage can take a table's name with it.
    hint: lost?.damage?.reason ?? hint,
  });
}

/** A table that is no view, and not the stored map. */
export function findWritable(catalog: Catalog, path: Path): Table {
  const table = findTable(catalog, path);
  if (table.namespace === MAP_NAMESPACE) {
    const reason = `${quoted(spell(path))} holds the database's map`;
    const hint = "msql map build replaces it, and DROP TABLE removes it";
    throw invalidQuery(reason, path[0]!.offset, hint);
  }
  if (table.query === undefined) return table;
  const reason = `${quoted(spell(path))} is a view, and holds no rows`;
  throw invalidQuery(reason, path[0]!.offset);
}

export function findColumn<Column extends ColumnDefinition>(
  columns: readonly Column[],
  name: Name,
): Column {
  const column = columns.find((c) => isNamed(c.name, name.text));
  if (column) return column;
  throw unknownColumn(name, columns.map((c) => c.name));
}

/** The columns of a list that may name each only once. */
export function findColumns<Column extends ColumnDefinition>(
  columns: readonly Column[],
  names: readonly Name[],
): Column[] {
  const found = new Set<Column>();
  for (const name of names) {
    const column = findColumn(columns, name);
    if (found.has(column)) {
      const reason = `column ${quoted(column.name)} is listed twice`;
      throw invalidQuery(reason, name.offset);
    }
    found.add(column);
  }
  return [...found];
}
