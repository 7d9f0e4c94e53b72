// Which stored table a name means.
import type { Path } from "../../sql/syntax.ts";
import type { Catalog, QualifiedName, Table } from "../../storage/schema.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { didYouMean } from "../../types/suggest.ts";
import { invalidQuery, isNamed, spell } from "./scope.ts";

const DEFAULT_NAMESPACE = "main";

export function qualify(path: Path): QualifiedName {
  if (path.length > 2) {
    const reason = `${quoted(spell(path))} has too many parts for a table name`;
    throw invalidQuery(reason, path[0]!.offset, "write namespace.table");
  }
  const namespace = path.at(-2)?.text ?? DEFAULT_NAMESPACE;
  return { namespace, name: path.at(-1)!.text };
}

export function findTable(
  catalog: Catalog,
  path: Path,
  queries: readonly string[] = [],
): Table {
  const wanted = qualify(path);
  const table = catalog.table(wanted);
  if (table) return table;
  const written = ({ namespace, name }: QualifiedName): string =>
    namespace === DEFAULT_NAMESPACE ? name : `${namespace}.${name}`;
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
    hint,
  });
}
