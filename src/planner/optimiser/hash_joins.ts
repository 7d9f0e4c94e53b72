import { allOf, conjunctsOf } from "../expressions.ts";
import { asJoinBound, asJoinKey, looksBack } from "../join_keys.ts";
import type { Expression, Plan } from "../plan.ts";
import { asNearness } from "../spatial.ts";
import { bottomUp } from "./rewrite.ts";

/**
 * Makes the equalities between a join's sides the keys of its hash table, and
 * the inequalities its bounds. A spatial test gets an index.
 */
export function hashJoins(plan: Plan): Plan {
  return bottomUp(plan, (node) => {
    if (node.kind !== "join") return node;
    const keys = [...node.keys], others: Expression[] = [];
    for (const test of conjunctsOf(node.condition)) {
      // The price of hashing: a key is computed for every row of its side.
      const plain = test.kind === "lenient" ? test.args[0]! : test;
      const key = asJoinKey(plain, node.left, node.right);
      if (key?.operator === "=") keys.push(key);
      else others.push(test);
    }
    const usable = others
      .flatMap((test) => asJoinBound(test, node.left, node.right) ?? []);
    const bounds = [usable.find(looksBack), usable.find((b) => !looksBack(b))]
      .filter((bound) => bound !== undefined);
    const [near] = node.asOf ? [] : others.flatMap((test) => {
      const plain = test.kind === "lenient" ? test.args[0]! : test;
      return asNearness(plain, node.left, node.right) ?? [];
    });
    return { ...node, keys, bounds, near, condition: allOf(others) };
  });
}
