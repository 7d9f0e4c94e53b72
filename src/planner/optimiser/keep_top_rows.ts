import type { Plan } from "../plan.ts";
import { bottomUp } from "./rewrite.ts";

/** Tells a sort under a LIMIT how few rows it needs to hold. */
export function keepTopRows(plan: Plan): Plan {
  return bottomUp(
    plan,
    (node) =>
      node.kind === "limit" && node.count < Infinity
        ? { ...node, input: withTop(node.input, node.count + node.skip) }
        : node,
  );
}

function withTop(plan: Plan, top: number): Plan {
  if (plan.kind === "project") {
    return { ...plan, input: withTop(plan.input, top) };
  }
  return plan.kind === "sort" ? { ...plan, top } : plan;
}
