// Subqueries inside expressions.
import type * as sql from "../../sql/syntax.ts";
import { comparable } from "../coercion.ts";
import { reference } from "../expressions.ts";
import type { Expression } from "../plan.ts";
import { project } from "../plans.ts";
import type { Context, OutputColumn } from "./binder.ts";
import { invalidQuery } from "./scope.ts";

/** A result column as an expression, still open if it is NULL or a parameter. */
export function readColumn(column: OutputColumn, offset: number): Expression {
  return column.open ?? reference(column, offset);
}

export function expectWidth(
  columns: readonly OutputColumn[],
  width: number,
  offset: number,
): void {
  if (columns.length === width) return;
  const wanted = width === 1 ? "one column" : `${width} columns`;
  const reason = `this subquery must give ${wanted}, not ${columns.length}`;
  throw invalidQuery(reason, offset);
}

export function bindSubquery(
  node: sql.Expression & { query: sql.Query },
  context: Context,
): Expression {
  const { binder, scope } = context;
  const { offset } = node;
  const common = { kind: "subquery", offset, args: [], type: "bool" } as const;
  const { plan, columns } = binder.query(node.query, scope);
  if (node.kind === "exists") {
    return { ...common, form: "exists", plan: project(plan, []) };
  }
  expectWidth(columns, 1, node.query.offset);
  const column = columns[0]!;
  const giving = (value: Expression): typeof plan =>
    project(plan, [binder.definition(column.name, value)]);
  if (node.kind !== "in_query") {
    const { type } = column;
    return { ...common, form: "scalar", type, plan: giving(reference(column)) };
  }
  const [tested, candidate] = comparable([
    binder.expression(node.operand, context),
    readColumn(column, node.query.offset),
  ]);
  return { ...common, form: "in", args: [tested!], plan: giving(candidate!) };
}
