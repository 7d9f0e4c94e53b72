// Making, comparing and rewriting bound expressions.
import type { DataType } from "../types/data_type.ts";
import type { Value } from "../types/value.ts";
import type {
  Constant,
  Definition,
  Expression,
  Form,
  Reference,
  Variable,
} from "./plan.ts";

export function constant(type: DataType, value: Value, offset = 0): Constant {
  return { kind: "constant", type, value, args: [], offset };
}

export const TRUE: Constant = constant("bool", true);

export function isTrue(expression: Expression): boolean {
  return expression.kind === "constant" && expression.value === true;
}

export function reference({ id, type, name }: Variable, offset = 0): Reference {
  return { kind: "reference", id, type, name, args: [], offset };
}

export function define(variable: Variable, expression: Expression): Definition {
  const { id, type, name } = variable;
  return { id, type, name, expression };
}

/** The definition that hands a variable on as it is. */
export function passOn(variable: Variable): Definition {
  return define(variable, reference(variable));
}

export function form(
  kind: Form["kind"],
  type: DataType,
  args: readonly Expression[],
  offset = args[0]?.offset ?? 0,
): Form {
  return { kind, type, args, offset };
}

/** The conditions that must all hold, in the order written. */
export function conjunctsOf(condition: Expression): Expression[] {
  if (condition.kind === "and") return condition.args.flatMap(conjunctsOf);
  return isTrue(condition) ? [] : [condition];
}

export function allOf(conditions: readonly Expression[]): Expression {
  if (conditions.length > 1) return form("and", "bool", conditions);
  return conditions[0] ?? TRUE;
}

/** Gives back the same object when no argument changes. */
export function mapArguments(
  expression: Expression,
  change: (argument: Expression) => Expression,
): Expression {
  const args = expression.args.map((argument) => change(argument));
  const isSame = args.every((arg, i) => arg === expression.args[i]);
  return isSame ? expression : { ...expression, args };
}

/** Whether the test holds for any node, short of the plans of subqueries. */
export function contains(
  expression: Expression,
  test: (node: Expression) => boolean,
): boolean {
  return test(expression) || expression.args.some((arg) => contains(arg, test));
}

/** The number of nodes, short of the plans of subqueries. */
export function sizeOf({ args }: Expression): number {
  return args.reduce((size, arg) => size + sizeOf(arg), 1);
}

/** Whether the two always have the same value. */
export function isSame(a: Expression, b: Expression): boolean {
  return a === b ||
    (a.kind === b.kind && isSameNode(a, b) && a.args.length === b.args.length &&
      a.args.every((arg, i) => isSame(arg, b.args[i]!)));
}

function isSameNode(a: Expression, b: Expression): boolean {
  switch (a.kind) {
    case "constant":
      return a.type === b.type && isSameValue(a.value, (b as typeof a).value);
    case "reference":
      return a.id === (b as typeof a).id;
    case "call":
      return a.signature === (b as typeof a).signature && !a.volatile;
    case "in_set":
      return isSameValue(a.values, (b as typeof a).values);
    case "subquery":
      return a.plan === (b as typeof a).plan;
    default:
      return true;
  }
}

function isSameValue(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((item, i) => isSameValue(item, b[i]));
}

/** Replaces references by id. It does not look into the plans of subqueries. */
export function substitute(
  expression: Expression,
  replacements: ReadonlyMap<number, Expression>,
): Expression {
  if (expression.kind !== "reference") {
    return mapArguments(expression, (arg) => substitute(arg, replacements));
  }
  const replacement = replacements.get(expression.id);
  // The reference may have been widened by a cast that changes no value.
  return replacement ? { ...replacement, type: expression.type } : expression;
}
