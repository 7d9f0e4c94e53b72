import { isVolatilePlan } from "../dependencies.ts";
import { define, reference } from "../expressions.ts";
import type { Plan, SharedQuery } from "../plan.ts";
import { project } from "../plans.ts";
import { bottomUp, inEveryQuery } from "./rewrite.ts";

/** Puts a WITH query that has one reader in its place, so filters can reach in. */
export function inlineSharedQueries(root: Plan): Plan {
  const readers = new Map<SharedQuery, number>();
  inEveryQuery(root, (plan) =>
    bottomUp(plan, (node) => {
      if (node.kind === "shared") {
        readers.set(node.query, (readers.get(node.query) ?? 0) + 1);
      }
      return node;
    }));
  if (readers.size === 0) return root;
  const inline = (plan: Plan): Plan =>
    bottomUp(plan, (node) => {
      if (node.kind !== "shared" || readers.get(node.query)! > 1) return node;
      const { query, columns } = node;
      if (isVolatilePlan(query.plan)) return node;
      return project(
        inline(query.plan),
        columns.map((c) => define(c, reference(query.columns[c.index]!))),
      );
    });
  return inEveryQuery(root, inline);
}
