// Comparisons of rows, such as `(vid, t) > (7, $1)`, spelt out column by column.
import type * as sql from "../../sql/syntax.ts";
import { limitExceeded } from "../../types/limits.ts";
import { operation } from "../calls.ts";
import { hasSubquery, isVolatile } from "../dependencies.ts";
import { form, sizeOf } from "../expressions.ts";
import type { Expression } from "../plan.ts";
import { COMPARISONS } from "./functions.ts";
import { compare } from "./predicates.ts";
import { invalidQuery } from "./scope.ts";

type Operation = sql.Expression & { kind: "operator" };
export type Row = readonly Expression[];

// An ordering nests once for each column, and copies its operands.
const WIDEST_ROW = 64;
const LARGEST_COPIED = 64;

export function comparesRows({ operator, operands }: Operation): boolean {
  return operands[0]!.kind === "row" && COMPARISONS.includes(operator);
}

export function itemsOf(node: sql.Expression, width: number): sql.Expression[] {
  if (width > WIDEST_ROW) {
    throw limitExceeded("the row has too many values", WIDEST_ROW, node.offset);
  }
  if (node.kind === "row" && node.items.length === width) return node.items;
  throw invalidQuery(`expected a row of ${width} values`, node.offset);
}

/** Refuses a value that cannot be written out more than once. */
export function copyable(item: Expression): Expression {
  const isPlain = !hasSubquery(item) && !isVolatile(item);
  if (isPlain && sizeOf(item) <= LARGEST_COPIED) return item;
  throw invalidQuery(
    "this is too complex for a row comparison",
    item.offset,
    "compute it in a subquery, and use that column",
  );
}

export function rowsEqual(left: Row, right: Row): Expression {
  return form("and", "bool", left.map((a, i) => compare("=", a, right[i]!)));
}

export function bindRowComparison(
  { operator, operands }: Operation,
  bind: (node: sql.Expression) => Expression,
): Expression {
  const width = (operands[0] as sql.Expression & { kind: "row" }).items.length;
  const [left, right] = operands
    .map((row) => itemsOf(row, width).map(bind)) as [
      Expression[],
      Expression[],
    ];
  const at = (i: number, operator: string): Expression =>
    compare(operator, left[i]!, right[i]!);
  if (operator === "=") return rowsEqual(left, right);
  if (operator === "<>") return operation("NOT", rowsEqual(left, right));
  if (operator === "IS DISTINCT FROM") {
    return form("or", "bool", left.map((_, i) => at(i, operator)));
  }
  // As `a >= x AND (a > x OR …)`, whose first test can skip row groups. Where
  // that test is unknown, so is the whole.
  const strict = operator[0]!;
  let rest = at(width - 1, operator);
  for (let i = width - 2; i >= 0; i--) {
    [left[i]!, right[i]!].forEach(copyable);
    const passes = form("or", "bool", [at(i, strict), rest]);
    rest = form("and", "bool", [at(i, `${strict}=`), passes]);
  }
  return rest;
}
