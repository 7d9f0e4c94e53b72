// Calls and operators, looked up in the function registry.
import type { Declaration } from "../../functions/declaration.ts";
import { FUNCTIONS } from "../../functions/registry.ts";
import type * as sql from "../../sql/syntax.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import { didYouMean } from "../../types/suggest.ts";
import { scalarCall } from "../calls.ts";
import { comparable } from "../coercion.ts";
import type { Expression } from "../plan.ts";
import { checkUnits } from "../spatial.ts";
import type { Context } from "./binder.ts";
import { bindConditional } from "./conditionals.ts";
import { invalidQuery } from "./scope.ts";

export const COMPARISONS = [
  "=",
  "<>",
  "<",
  "<=",
  ">",
  ">=",
  "IS DISTINCT FROM",
];

/** What to write in place of other dialects' functions. */
const FOREIGN_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ["GENERATE_SERIES", "const.sequence(n) generates rows"],
  ["FIRST", "ARG_MIN(x, t) gives the x of the earliest t"],
  ["LAST", "ARG_MAX(x, t) gives the x of the latest t"],
  ["ROLLUP", "join one query for each grouping with UNION ALL"],
  ["CUBE", "join one query for each grouping with UNION ALL"],
  ["ST_MAKEPOINT", "write ST_POINT(x, y) or ST_GEOGPOINT(lon, lat)"],
  ["ST_GEOMFROMTEXT", "cast the text, as in wkt::polygon"],
  ["ST_GEOGFROMTEXT", "cast the text, as in wkt::gpolygon"],
  ["ST_SETSRID", "ST_GEOGPOINT(lon, lat) and the g types are on WGS 84"],
  ["ST_TRANSFORM", "ST_TOGEOM and ST_TOGEOG convert between the two systems"],
  ["ST_DISTANCESPHERE", "ST_DISTANCE of two geographies is in metres"],
  ["ROW", "write (a, b)"],
]);

export function findFunction(name: string, offset: number): Declaration {
  const declaration = FUNCTIONS.get(name.toUpperCase());
  if (declaration) return declaration;
  throw new MsqlError("unknown_function", `unknown function ${quoted(name)}`, {
    offset,
    hint: FOREIGN_FUNCTIONS.get(name.toUpperCase()) ??
      didYouMean(name, FUNCTIONS.keys()),
  });
}

export function bindOperator(
  operator: string,
  operands: readonly Expression[],
  offset: number,
  { binder }: Context,
): Expression {
  const declaration = FUNCTIONS.get(operator);
  if (declaration?.kind !== "scalar") {
    const reason = `the operator ${operator} is not supported`;
    throw new MsqlError("unknown_function", reason, { offset });
  }
  const args = COMPARISONS.includes(operator) ? comparable(operands) : operands;
  return scalarCall(declaration, args, { offset, now: binder.environment.now });
}

export function bindCall(
  node: sql.Expression & sql.Call,
  context: Context,
): Expression {
  const { offset } = node;
  const { binder, clause } = context;
  const named = findFunction(node.name, offset);
  const declaration = named.kind === "aggregate" && node.args.length > 1
    ? named.withMoreArguments ?? named
    : named;
  const { name } = declaration;
  if (node.args.length > LIMITS.columns) {
    throw limitExceeded("too many arguments", LIMITS.columns, offset);
  }
  if (node.star && name !== "COUNT") {
    throw invalidQuery(`${name} cannot take *; only COUNT can`, offset);
  }
  const readsRows = declaration.kind === "window" && declaration.readsRows;
  if (node.ignoresNulls && !readsRows) {
    throw invalidQuery(`${name} cannot take IGNORE NULLS`, offset);
  }
  if (declaration.kind === "table") {
    throw invalidQuery(`${name} gives rows, so it belongs in FROM`, offset);
  }
  if (declaration.kind === "window" || declaration.kind === "aggregate") {
    if (node.over) {
      if (context.window) return context.window(node);
      const hint = clause === "WHERE"
        ? "test it in QUALIFY"
        : "compute it in a subquery, and use that column";
      throw invalidQuery(`${clause} cannot hold a window`, offset, hint);
    }
    if (declaration.kind === "window") {
      throw invalidQuery(`${name} needs an OVER clause`, offset);
    }
    if (context.aggregate) return context.aggregate(node);
    const hint = clause === "WHERE" ? "test it in HAVING" : undefined;
    throw invalidQuery(`${clause} cannot hold an aggregate`, offset, hint);
  }
  if (node.over || node.distinct || node.filter || node.orderBy) {
    const clauses = "DISTINCT, ORDER BY, FILTER or OVER";
    throw invalidQuery(`${name} is no aggregate: it has no ${clauses}`, offset);
  }
  const args = node.args.map((arg) => binder.expression(arg, context));
  if (declaration.kind === "conditional") {
    return bindConditional(declaration, args, offset);
  }
  const place = { offset, now: binder.environment.now };
  const call = scalarCall(declaration, args, place);
  checkUnits(call);
  return call;
}
