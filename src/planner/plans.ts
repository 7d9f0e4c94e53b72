// Making and walking plans.
import { allOf, conjunctsOf, passOn, TRUE } from "./expressions.ts";
import type {
  Definition,
  Expression,
  Join,
  JoinKey,
  Plan,
  SortKey,
  Variable,
} from "./plan.ts";

/** What a SELECT with no FROM reads. */
export const ONE_ROW: Plan = { kind: "values", columns: [], rows: [[]] };

export function project(input: Plan, columns: readonly Definition[]): Plan {
  return { kind: "project", input, columns };
}

/** The input with more columns. */
export function extend(input: Plan, more: readonly Definition[]): Plan {
  if (more.length === 0) return input;
  return project(input, [...outputOf(input).map(passOn), ...more]);
}

export function filter(input: Plan, conditions: readonly Expression[]): Plan {
  const all = conditions.flatMap(conjunctsOf);
  if (all.length === 0) return input;
  return { kind: "filter", input, condition: allOf(all) };
}

export function join(
  type: Join["type"],
  left: Plan,
  right: Plan,
  condition: Expression = TRUE,
): Join {
  return { kind: "join", type, left, right, keys: [], condition };
}

/** Remembers a fact about a node, which is safe since nodes never change. */
export function remembered<Node extends object, Fact>(
  find: (node: Node) => Fact,
): (node: Node) => Fact {
  const known = new WeakMap<Node, Fact>();
  return (node) => {
    if (!known.has(node)) known.set(node, find(node));
    return known.get(node)!;
  };
}

export function outputOf(plan: Plan): readonly Variable[] {
  switch (plan.kind) {
    case "filter":
    case "sort":
    case "limit":
      return outputOf(plan.input);
    case "aggregate":
      return [...plan.groups, ...plan.calls];
    case "window":
      return [...outputOf(plan.input), ...plan.calls];
    case "join":
    case "apply":
      return plan.type === "semi" || plan.type === "anti"
        ? outputOf(plan.left)
        : [...outputOf(plan.left), ...outputOf(plan.right)];
    default:
      return plan.columns;
  }
}

export const outputIdsOf: (plan: Plan) => ReadonlySet<number> = remembered(
  (plan) => new Set(outputOf(plan).map(({ id }) => id)),
);

export function inputsOf(plan: Plan): readonly Plan[] {
  if ("input" in plan) return [plan.input];
  if ("left" in plan) return [plan.left, plan.right];
  return plan.kind === "union" ? plan.inputs : [];
}

export function mapInputs(plan: Plan, change: (input: Plan) => Plan): Plan {
  if ("input" in plan) return { ...plan, input: change(plan.input) };
  if ("left" in plan) {
    return { ...plan, left: change(plan.left), right: change(plan.right) };
  }
  if (plan.kind !== "union") return plan;
  return { ...plan, inputs: plan.inputs.map((input) => change(input)) };
}

/** Rewrites the node's own expressions, not those of its inputs. */
export function mapExpressions(
  plan: Plan,
  change: (expression: Expression) => Expression,
): Plan {
  const all = (list: readonly Expression[]): Expression[] =>
    list.map((expression) => change(expression));
  const inside = <Holder extends Definition | SortKey>(
    list: readonly Holder[],
  ): Holder[] =>
    list.map((holder) => ({
      ...holder,
      expression: change(holder.expression),
    }));
  const sides = <Key extends JoinKey>(key: Key): Key => ({
    ...key,
    left: change(key.left),
    right: change(key.right),
  });
  switch (plan.kind) {
    case "generate":
      return { ...plan, args: all(plan.args) };
    case "filter":
      return { ...plan, condition: change(plan.condition) };
    case "project":
      return { ...plan, columns: inside(plan.columns) };
    case "sort":
      return { ...plan, keys: inside(plan.keys) };
    case "aggregate":
      return {
        ...plan,
        groups: inside(plan.groups),
        calls: plan.calls.map((call) => ({
          ...call,
          args: all(call.args),
          filter: change(call.filter),
          orderBy: inside(call.orderBy),
        })),
      };
    case "window":
      return {
        ...plan,
        partitionBy: all(plan.partitionBy),
        orderBy: inside(plan.orderBy),
        calls: plan.calls.map((call) => ({
          ...call,
          args: all(call.args),
          filter: change(call.filter),
        })),
      };
    case "join":
      return {
        ...plan,
        keys: plan.keys.map(sides),
        condition: change(plan.condition),
        asOf: plan.asOf && sides(plan.asOf),
      };
    default:
      return plan;
  }
}

export function expressionsOf(plan: Plan): Expression[] {
  const found: Expression[] = [];
  mapExpressions(plan, (expression) => {
    found.push(expression);
    return expression;
  });
  return found;
}
