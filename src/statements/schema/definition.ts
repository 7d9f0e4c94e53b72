// The rules that a table's definition obeys, whether it is made or altered.
import { bindDefault } from "../../planner/binder/assignment.ts";
import { StatementBinder } from "../../planner/binder/bind.ts";
import type { Binder } from "../../planner/binder/binder.ts";
import { bindConstant } from "../../planner/binder/expressions.ts";
import { invalidQuery, isNamed, spell } from "../../planner/binder/scope.ts";
import { findColumn, qualify } from "../../planner/binder/tables.ts";
import { hasSubquery, isVolatile } from "../../planner/dependencies.ts";
import type * as sql from "../../sql/statement_syntax.ts";
import type { Path } from "../../sql/syntax.ts";
import type {
  ColumnDefinition,
  QualifiedName,
  TableDefinition,
} from "../../storage/schema.ts";
import { familyOf } from "../../types/data_type.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { checkComparable } from "../../types/order.ts";
import type { Value } from "../../types/value.ts";
import { evaluatorOf } from "../writing/defaults.ts";

const FUNCTION_NAMESPACES = ["const", "map"];

export function newName(path: Path): QualifiedName {
  const { offset } = path[0]!;
  const name = qualify(path);
  if (FUNCTION_NAMESPACES.some((kept) => isNamed(kept, name.namespace))) {
    const reason = `the namespace ${quoted(name.namespace)} is for functions`;
    throw invalidQuery(reason, offset);
  }
  // Routes and the library name a table as "namespace.table", with no quotes.
  if (path.some(({ text }) => text.includes("."))) {
    const reason = `a part of ${quoted(spell(path))} has a dot in it`;
    throw invalidQuery(reason, offset, 'quote each part: "namespace"."table"');
  }
  return name;
}

export interface DeclaredColumn {
  readonly column: ColumnDefinition;
  /** What its default gives now. */
  readonly value: Value;
  /** Its default differs from row to row. */
  readonly varies: boolean;
}

/** Tries the default out, so that a bad one fails now and not at every write. */
export function declare(
  { environment }: Binder,
  { name, type, nullable, default: given }: sql.ColumnDeclaration,
): DeclaredColumn {
  const plain = { name: name.text, type, nullable };
  if (!given) return { column: plain, value: null, varies: false };
  const column = { ...plain, default: given.text };
  const refuse = (what: string): MsqlError =>
    invalidQuery(`DEFAULT cannot hold ${what}`, given.offset);
  // A default outlives the call, so it cannot use the call's parameters.
  const binder = new StatementBinder({ ...environment, parameters: [] });
  try {
    const bound = bindDefault(binder, column, given.offset);
    if (hasSubquery(bound)) throw refuse("a subquery");
    const value = evaluatorOf(binder, bound)();
    return { column, value, varies: isVolatile(bound) };
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    const isParameter = error.code === "invalid_parameter";
    throw isParameter ? refuse("a parameter") : error.at(given.offset);
  }
}

export function withOptions<Definition extends TableDefinition>(
  binder: Binder,
  table: Definition,
  options: readonly sql.TableOption[],
): Definition {
  const given = new Map<string, number>();
  for (const option of options) {
    const { name, offset } = option;
    if (given.has(name)) throw invalidQuery(`${name} is set twice`, offset);
    given.set(name, offset);
    table = { ...table, [name]: valueOf(binder, table, option) };
  }
  if (table.retention !== undefined && table.time === undefined) {
    const reason = "retention needs a time column";
    throw invalidQuery(reason, given.get("retention")!, "add time = its name");
  }
  if (table.series !== undefined && table.series === table.time) {
    const offset = given.get("series") ?? given.get("time")!;
    throw invalidQuery("one column cannot be both time and series", offset);
  }
  return given.has("time") && table.series === undefined
    ? { ...table, series: likelySeries(table) }
    : table;
}

function valueOf(
  binder: Binder,
  table: TableDefinition,
  option: sql.TableOption,
): string | number {
  if (option.name === "retention") {
    const { period } = option;
    const micros = Number(bindConstant(binder, period, "tp", "retention"));
    if (micros >= 1e6) return Math.ceil(micros / 1e6);
    throw invalidQuery("retention must be a second or more", period.offset);
  }
  const { name, type } = findColumn(table.columns, option.column);
  const { offset } = option.column;
  if (option.name === "series") {
    checkComparable({ type, offset }, "make a series of");
  }
  if (option.name === "series" || familyOf(type) === "instant") return name;
  const reason = `time must be a ts or epoch column, but ${quoted(name)} is`;
  throw new MsqlError("type_mismatch", `${reason} ${type}`, { offset });
}

function likelySeries(table: TableDefinition): string | undefined {
  const { name, type } = table.columns[0]!;
  return table.primaryKey?.find((name) => name !== table.time) ??
    (["integer", "text"].includes(familyOf(type)) ? name : undefined);
}
