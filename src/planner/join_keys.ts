import {
  canFail,
  isVolatile,
  readsFrom,
  referencesOf,
} from "./dependencies.ts";
import type { Expression, JoinBound, JoinKey, Plan } from "./plan.ts";

/** Each comparison, and the one that holds with its operands swapped. */
export const MIRRORED = {
  "=": "=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
} as const;

export type Comparison = keyof typeof MIRRORED;

export function comparisonOf(test: Expression): Comparison | undefined {
  const isComparison = test.kind === "call" &&
    Object.hasOwn(MIRRORED, test.name);
  return isComparison ? test.name as Comparison : undefined;
}

/**
 * Reads a test as `left operator right`, if one operand is over the right plan
 * alone and the other is a value that each left row can supply.
 */
export function asJoinKey(
  test: Expression,
  left: Plan,
  right: Plan,
): (JoinKey & { operator: Comparison }) | undefined {
  const operator = comparisonOf(test);
  if (!operator || isVolatile(test)) return undefined;
  const fits = (probe: Expression, built: Expression): boolean => {
    const probed = referencesOf(probe), hashed = referencesOf(built);
    return probed.size > 0 && !readsFrom(probed, right) &&
      readsFrom(hashed, right) && !readsFrom(hashed, left);
  };
  const [a, b] = test.args as [Expression, Expression];
  if (fits(a, b)) return { left: a, right: b, operator };
  if (fits(b, a)) return { left: b, right: a, operator: MIRRORED[operator] };
  return undefined;
}

/** Whether the bound holds for the right rows up to some value, not from it. */
export function looksBack({ operator }: JoinBound): boolean {
  return operator === ">" || operator === ">=";
}

/** Reads a test as an inequality whose sides can be computed for every row. */
export function asJoinBound(
  test: Expression,
  left: Plan,
  right: Plan,
): JoinBound | undefined {
  const key = asJoinKey(test, left, right);
  if (!key || key.operator === "=" || !test.args.every(isSafe)) return;
  return { ...key, operator: key.operator };
}

// `t + tp '5s'` can overflow, but is too common a bound to give up.
function isSafe(side: Expression): boolean {
  const isShift = side.kind === "call" && ["+", "-"].includes(side.name) &&
    side.args[1]?.kind === "constant";
  return !canFail(isShift ? side.args[0]! : side);
}
