import { fold } from "../folding.ts";
import type { Plan } from "../plan.ts";
import { filter, mapExpressions } from "../plans.ts";
import { bottomUp } from "./rewrite.ts";

/** Computes what is the same for every row, and drops filters that are decided. */
export function foldConstants(plan: Plan): Plan {
  return bottomUp(plan, (original) => {
    const node = mapExpressions(original, fold);
    if (node.kind !== "filter") return node;
    const { input, condition } = node;
    return condition.kind === "constant" && condition.value !== true
      ? { kind: "limit", input, count: 0, skip: 0 }
      : filter(input, [condition]);
  });
}
