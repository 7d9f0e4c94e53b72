import {
  canFail,
  isVolatilePlan,
  outerReferencesOf,
  readsOnly,
} from "../dependencies.ts";
import { allOf, conjunctsOf } from "../expressions.ts";
import { asJoinBound, asJoinKey } from "../join_keys.ts";
import type { Expression, Plan } from "../plan.ts";
import { filter, join, ONE_ROW } from "../plans.ts";
import { asNearness } from "../spatial.ts";
import { bottomUp } from "./rewrite.ts";

/**
 * For the subqueries that stay correlated: `WHERE vid = outer.vid` becomes a join
 * of one row with the table. The engine keeps a join's hash table while its input
 * is the same, so each run is a look-up rather than a scan.
 */
export function indexCorrelations(plan: Plan): Plan {
  return bottomUp(plan, (node) => {
    if (node.kind !== "filter") return node;
    const { input } = node;
    const tests = conjunctsOf(node.condition);
    // A key is computed for all rows, even those that a guard would stop.
    const isKey = (test: Expression): boolean =>
      asJoinKey(test, ONE_ROW, input)?.operator === "=" && isUnguarded(test);
    const isUnguarded = (test: Expression): boolean =>
      !canFail(test) || tests.slice(0, tests.indexOf(test)).every(isFixed);
    const isFixed = (test: Expression): boolean => readsOnly(test, input);
    const isBound = (test: Expression): boolean =>
      asJoinBound(test, ONE_ROW, input) !== undefined;
    const isNear = (test: Expression): boolean =>
      asNearness(test, ONE_ROW, input) !== undefined && isUnguarded(test);
    const isIndexed = (test: Expression): boolean =>
      isKey(test) || isBound(test) || isNear(test);
    // One bound alone would only halve the rows.
    const pays = tests.some(isKey) || tests.some(isNear) ||
      tests.filter(isBound).length > 1;
    if (!pays) return node;
    if (outerReferencesOf(input).size > 0 || isVolatilePlan(node)) return node;
    const first = tests.findIndex((test) => !isFixed(test));
    const isEarly = (test: Expression, i: number): boolean =>
      i < first || (isFixed(test) && !canFail(test));
    const late = tests.filter((test, i) => !isEarly(test, i));
    return filter(
      join(
        "inner",
        ONE_ROW,
        filter(input, tests.filter(isEarly)),
        allOf(late.filter(isIndexed)),
      ),
      late.filter((test) => !isIndexed(test)),
    );
  });
}
