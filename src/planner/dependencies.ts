// What an expression or a plan reads, and what evaluating it can do.
import { contains } from "./expressions.ts";
import type { Expression, Plan, Reference } from "./plan.ts";
import { expressionsOf, inputsOf, outputIdsOf, remembered } from "./plans.ts";

/** One reference for each variable, by id. */
export type References = ReadonlyMap<number, Reference>;

export function referencesOf(...expressions: Expression[]): References {
  return referencesOfAll(expressions);
}

export function referencesOfAll(
  expressions: readonly Expression[],
): References {
  const found = new Map<number, Reference>();
  const visit = (node: Expression): void => {
    if (node.kind === "reference" && !found.has(node.id)) {
      found.set(node.id, node);
    }
    if (node.kind === "subquery") outerReferencesOf(node.plan).forEach(visit);
    node.args.forEach(visit);
  };
  expressions.forEach(visit);
  return found;
}

/** The variables that a plan reads from the queries around it. */
export const outerReferencesOf: (plan: Plan) => References = remembered(
  (plan) => {
    if (plan.kind === "shared") return outerReferencesOf(plan.query.plan);
    const inputs = inputsOf(plan);
    const outer = new Map(referencesOfAll(expressionsOf(plan)));
    for (const input of inputs) {
      outerReferencesOf(input).forEach((node, id) => outer.set(id, node));
    }
    for (const id of outer.keys()) {
      if (inputs.some((input) => outputIdsOf(input).has(id))) outer.delete(id);
    }
    return outer;
  },
);

/** Whether any of the references is to a column of the plan. */
export function readsFrom(references: References, plan: Plan): boolean {
  const ids = outputIdsOf(plan);
  return [...references.keys()].some((id) => ids.has(id));
}

export function isVolatile(expression: Expression): boolean {
  return contains(
    expression,
    (node) =>
      node.kind === "call"
        ? node.volatile === true
        : node.kind === "subquery" && isVolatilePlan(node.plan),
  );
}

export const isVolatilePlan: (plan: Plan) => boolean = remembered((plan) =>
  plan.kind === "shared"
    ? isVolatilePlan(plan.query.plan)
    : expressionsOf(plan).some(isVolatile) ||
      inputsOf(plan).some(isVolatilePlan)
);

export function hasSubquery(expression: Expression): boolean {
  return contains(expression, ({ kind }) => kind === "subquery");
}

/** Whether some row could make the expression throw. */
export function canFail(expression: Expression): boolean {
  if (expression.kind === "lenient") return false;
  if (expression.kind === "subquery") return true;
  if (expression.kind === "call" && !expression.total) return true;
  return expression.args.some(canFail);
}

/** Whether all that the expression reads are columns of the plan. */
export function readsOnly(expression: Expression, plan: Plan): boolean {
  const ids = outputIdsOf(plan);
  return [...referencesOf(expression).keys()].every((id) => ids.has(id));
}
