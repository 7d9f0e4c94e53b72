// UNION, INTERSECT and EXCEPT, as a union that is grouped by all its columns.
import type { AggregateFunction } from "../../functions/declaration.ts";
import { FUNCTIONS } from "../../functions/registry.ts";
import type * as sql from "../../sql/syntax.ts";
import { checkComparable } from "../../types/order.ts";
import { aggregateCall, operation } from "../calls.ts";
import { areAllNull, bareNull, unify } from "../coercion.ts";
import { constant, define, passOn, reference } from "../expressions.ts";
import type { Plan, Variable } from "../plan.ts";
import { extend, filter, project } from "../plans.ts";
import type { Binder, BoundQuery } from "./binder.ts";
import { numberRows } from "./row_numbers.ts";
import { invalidQuery } from "./scope.ts";
import { readColumn } from "./subqueries.ts";

export function bindSetOperation(
  binder: Binder,
  node: sql.SetOperation,
  operands: readonly BoundQuery[],
): BoundQuery {
  const { operator } = node;
  const { inputs, columns } = align(binder, node, operands);
  if (operator !== "union" || !node.all) {
    for (const { type } of columns) {
      checkComparable({ type, offset: node.offset }, "find distinct");
    }
  }
  if (operator === "union") {
    const input: Plan = { kind: "union", inputs, columns };
    const groups = columns.map(passOn);
    const distinct: Plan = { kind: "aggregate", input, groups, calls: [] };
    return { plan: node.all ? input : distinct, columns };
  }
  if (!node.all) {
    return { plan: sift(binder, operator, inputs, columns), columns };
  }
  // Numbering the copies of each row makes them distinct rows.
  const copy = binder.variable("copy", "i64");
  const numbered = (input: Plan): Plan => {
    const keys = columns.map((column) => reference(column));
    const { plan, number } = numberRows(binder, input, keys, []);
    return project(plan, [
      ...columns.map(passOn),
      define(copy, reference(number)),
    ]);
  };
  const plan = inputs.reduce((left, right) => {
    const pair = [numbered(left), numbered(right)];
    const kept = sift(binder, operator, pair, [...columns, copy]);
    return project(kept, columns.map(passOn));
  });
  return { plan, columns };
}

/** Makes every operand give the same variables, of types that suit them all. */
function align(
  binder: Binder,
  node: sql.SetOperation,
  operands: readonly BoundQuery[],
): { inputs: Plan[]; columns: BoundQuery["columns"] } {
  const word = node.operator.toUpperCase();
  const first = operands[0]!.columns;
  operands.forEach(({ columns }, i) => {
    if (columns.length === first.length) return;
    const reason = `each side of ${word} must have the same number of columns` +
      `, not ${first.length} and ${columns.length}`;
    throw invalidQuery(reason, node.operands[i]!.offset);
  });
  const aligned = first.map(({ name, derived }, i) => {
    const given = operands.map(({ columns }, side) =>
      readColumn(columns[i]!, node.operands[side]!.offset)
    );
    const cells = unify(given, (a, b) => {
      return `column ${i + 1} of ${word} cannot hold both ${a} and ${b}`;
    });
    const open = areAllNull(given) ? bareNull(node.offset) : undefined;
    const column = { ...binder.variable(name, cells[0]!.type), derived, open };
    return { column, cells };
  });
  return {
    columns: aligned.map(({ column }) => column),
    inputs: operands.map(({ plan }, side) =>
      project(plan, aligned.map((a) => define(a.column, a.cells[side]!)))
    ),
  };
}

/** The distinct rows that are in every input, or in the first one only. */
function sift(
  binder: Binder,
  operator: "intersect" | "except",
  inputs: readonly Plan[],
  columns: readonly Variable[],
): Plan {
  const side = binder.variable("side", "i64");
  const input: Plan = {
    kind: "union",
    columns: [...columns, side],
    inputs: inputs.map((input, i) =>
      extend(input, [define(side, constant("i64", i))])
    ),
  };
  const intersects = operator === "intersect";
  const name = intersects ? "COUNT" : "MAX";
  const declaration = FUNCTIONS.get(name) as AggregateFunction;
  const call = {
    ...aggregateCall(declaration, [reference(side)], { offset: 0, now: 0 }),
    ...binder.variable(name, "i64"),
    distinct: intersects,
  };
  const wanted = constant("i64", intersects ? inputs.length : 0);
  return filter(
    { kind: "aggregate", input, groups: columns.map(passOn), calls: [call] },
    [operation("=", reference(call), wanted)],
  );
}
