import { operation } from "../calls.ts";
import { canFail, hasSubquery, isVolatile } from "../dependencies.ts";
import { allOf, conjunctsOf, constant, form, isSame } from "../expressions.ts";
import { fold } from "../folding.ts";
import type { Expression, Plan } from "../plan.ts";
import { filter } from "../plans.ts";
import { bottomUp } from "./rewrite.ts";

/** Comparing the branches of an OR is quadratic in their lengths. */
const LONGEST_BRANCH = 16;

/** Brings to the top of a condition the tests that can make a join, or skip rows. */
export function exposeTests(plan: Plan): Plan {
  return bottomUp(plan, (node) => {
    if (node.kind !== "filter" && node.kind !== "join") return node;
    const tests = conjunctsOf(node.condition)
      .flatMap((test) =>
        hasSubquery(test) ? conjunctsOf(fold(twoValued(test, true))) : [test]
      )
      .flatMap((test) => [...commonToBranches(test), test]);
    return node.kind === "filter"
      ? filter(node.input, tests)
      : { ...node, condition: allOf(tests) };
  });
}

/**
 * True just where the test has the wanted value. A filter treats NULL as false,
 * so the subqueries that only tell those two apart fall away.
 */
function twoValued(test: Expression, wanted: boolean): Expression {
  const { kind, args, offset } = test;
  if (kind === "constant") return constant("bool", test.value === wanted);
  if (kind === "call" && test.name === "NOT") {
    return twoValued(args[0]!, !wanted);
  }
  if (kind !== "and" && kind !== "or") {
    return wanted ? test : operation("NOT", test);
  }
  const joint = wanted === (kind === "and") ? "and" : "or";
  return form(joint, "bool", args.map((a) => twoValued(a, wanted)), offset);
}

/** `(k = j AND a) OR (k = j AND b)` implies `k = j`. */
function commonToBranches({ kind, args }: Expression): Expression[] {
  if (kind !== "or") return [];
  const [first, ...others] = args
    .map((branch) => conjunctsOf(branch).slice(0, LONGEST_BRANCH));
  return first!.filter((test) =>
    others.every((branch) => branch.some((other) => isSame(test, other))) &&
    !canFail(test) && !isVolatile(test)
  );
}
