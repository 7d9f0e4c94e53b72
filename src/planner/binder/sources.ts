// The FROM clause: tables, subqueries and table functions.
import { parseView } from "../../sql/parser.ts";
import type * as sql from "../../sql/syntax.ts";
import { quoted } from "../../types/error.ts";
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import { resolve } from "../calls.ts";
import type { Plan } from "../plan.ts";
import { type Binder, type OutputColumn, sourceColumns } from "./binder.ts";
import { findFunction } from "./functions.ts";
import { bindJoin, type Relation } from "./joins.ts";
import { invalidQuery, Scope, spell } from "./scope.ts";
import { findTable } from "./tables.ts";

export function bindFrom(
  binder: Binder,
  from: sql.Source,
  outer: Scope,
): Relation {
  let joins = 0;
  const bind = (source: sql.Source, scope: Scope): Relation => {
    if (source.kind !== "join") return bindSource(binder, source, scope);
    if (++joins >= LIMITS.joinedTables) {
      const what = "FROM has too many tables";
      throw limitExceeded(what, LIMITS.joinedTables, source.offset);
    }
    const left = bind(source.left, scope);
    const seesLeft = source.lateral || looksLeft(source.right);
    const right = bind(
      source.right,
      seesLeft ? new Scope(left.columns, scope) : scope,
    );
    return bindJoin(source, left, right, { binder, scope, clause: "ON" });
  };
  return bind(from, outer);
}

// A table function may always read the tables before it, as in PostgreSQL.
function looksLeft(source: sql.Source): boolean {
  if (source.kind !== "join") return source.kind === "function";
  return source.lateral || looksLeft(source.left) || looksLeft(source.right);
}

/** Gives the first columns the names that an alias lists. */
export function renamed<Named extends OutputColumn>(
  columns: readonly Named[],
  alias: sql.Alias | undefined,
): readonly Named[] {
  const names = alias?.columns ?? [];
  if (names.length > columns.length) {
    const reason = `${quoted(alias!.name.text)} names ${names.length} columns` +
      `, but there are only ${columns.length}`;
    throw invalidQuery(reason, names[columns.length]!.offset);
  }
  return columns.map((column, i) =>
    names[i] ? { ...column, name: names[i].text, derived: false } : column
  );
}

function bindSource(
  binder: Binder,
  source: Exclude<sql.Source, sql.Join>,
  scope: Scope,
): Relation {
  const relation = (
    plan: Plan,
    columns: readonly OutputColumn[],
    name: readonly string[],
  ): Relation => {
    const qualifier = source.alias ? [source.alias.name.text] : name;
    return {
      plan,
      columns: renamed(columns, source.alias).map((
        { id, type, name, derived },
      ) => ({ id, type, name, derived, qualifier })),
    };
  };
  if (source.kind === "query") {
    const { plan, columns } = binder.query(source.query, scope);
    return relation(plan, columns, []);
  }
  const { path } = source;
  const { text, offset } = path[0]!;
  binder.countRelation(offset);
  if (source.kind === "function") {
    const plan = bindTableFunction(binder, source.path, source.args, scope);
    return relation(plan, plan.columns, path.map(({ text }) => text));
  }
  const query = path.length === 1 ? scope.query(text) : undefined;
  if (query) {
    const columns = sourceColumns(binder, query.columns);
    const named = columns.map((c, i) => ({ ...query.columns[i], ...c }));
    return relation({ kind: "shared", query, columns }, named, [text]);
  }
  const table = findTable(binder.environment.catalog, path, scope.queryNames());
  const name = [table.namespace, table.name];
  if (table.query !== undefined) {
    const view = binder.query(parseView(table.query, offset), new Scope());
    const columns = table.columns.map(({ name }, i) => ({
      ...view.columns[i]!,
      name,
      derived: false,
    }));
    return relation(view.plan, columns, name);
  }
  const columns = sourceColumns(binder, table.columns);
  binder.tables.add(table);
  const scan: Plan = { kind: "scan", table, columns, bounds: [] };
  return relation(scan, columns, name);
}

function bindTableFunction(
  binder: Binder,
  path: sql.Path,
  operands: readonly sql.Expression[],
  scope: Scope,
): Plan & { kind: "generate" } {
  const { offset } = path[0]!;
  const declaration = findFunction(spell(path), offset);
  const { name } = declaration;
  if (declaration.kind !== "table") {
    throw invalidQuery(`${name} gives no rows, so FROM cannot hold it`, offset);
  }
  const context = { binder, scope, clause: "FROM" };
  const { now, map } = binder.environment;
  const { args, implementation: body } = resolve(
    declaration,
    operands.map((operand) => binder.expression(operand, context)),
    { offset, now, map },
  );
  const columns = sourceColumns(binder, declaration.columns);
  const { acceptsNull, mostRows } = declaration;
  const call = { name, body, args, acceptsNull, mostRows };
  return { kind: "generate", ...call, columns, offset };
}
