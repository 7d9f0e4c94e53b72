import { outerReferencesOf, referencesOfAll } from "../dependencies.ts";
import { passOn } from "../expressions.ts";
import type { Plan, Variable } from "../plan.ts";
import {
  expressionsOf,
  mapInputs,
  outputIdsOf,
  outputOf,
  project,
} from "../plans.ts";

type Ids = ReadonlySet<number>;

/** Drops the columns that nothing reads, so they are neither fetched nor kept. */
export function pruneColumns(plan: Plan): Plan {
  return prune(plan, outputIdsOf(plan));
}

function prune(original: Plan, wanted: Ids): Plan {
  const plan = withOnly(original, wanted);
  if (plan.kind === "window" && plan.calls.length === 0) {
    return prune(plan.input, wanted);
  }
  const passesOn = plan.kind !== "project" && plan.kind !== "aggregate";
  const needed = new Set(passesOn ? wanted : []);
  for (const id of referencesOfAll(expressionsOf(plan)).keys()) needed.add(id);
  switch (plan.kind) {
    case "sort":
    case "window":
      return { ...plan, input: narrow(plan.input, needed) };
    case "join":
    case "apply": {
      const right = narrow(plan.right, needed);
      for (const id of outerReferencesOf(right).keys()) needed.add(id);
      const cut = plan.type === "full" ? narrow : prune;
      return { ...plan, left: cut(plan.left, needed), right };
    }
    default:
      return mapInputs(plan, (input) => prune(input, needed));
  }
}

function withOnly(plan: Plan, wanted: Ids): Plan {
  const keep = <V extends Variable>(list: readonly V[]): V[] =>
    list.filter(({ id }) => wanted.has(id));
  if (plan.kind === "aggregate") return { ...plan, calls: keep(plan.calls) };
  if (plan.kind === "window") return { ...plan, calls: keep(plan.calls) };
  if (!("columns" in plan)) return plan;
  return { ...plan, columns: keep<Variable>(plan.columns) } as Plan;
}

/** For an input that is stored whole: even what its own filters read must go. */
function narrow(plan: Plan, wanted: Ids): Plan {
  const pruned = prune(plan, wanted);
  const output = outputOf(pruned);
  const kept = output.filter(({ id }) => wanted.has(id));
  return kept.length < output.length
    ? project(pruned, kept.map(passOn))
    : pruned;
}
