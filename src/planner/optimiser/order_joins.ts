import { referencesOf } from "../dependencies.ts";
import { conjunctsOf } from "../expressions.ts";
import { comparisonOf } from "../join_keys.ts";
import type { Expression, Plan } from "../plan.ts";
import { filter, join, mapInputs, outputOf } from "../plans.ts";
import {
  type Estimate,
  estimator,
  type RowCounts,
  selectivity,
} from "./estimates.ts";

const SMALL_ROWS = 1000;

/** Some of a join's relations, already joined. */
interface Part {
  readonly plan: Plan;
  readonly rows: number;
  /** How many relations. */
  readonly width: number;
}

/** A test, and the relations that it reads, by their place. */
interface Link {
  readonly relations: readonly number[];
  /** The share of pairs that pass. */
  readonly share: number;
}

/**
 * Reorders each run of inner joins: again and again it joins the two linked
 * parts that give the fewest rows, and hashes the smaller. All the conditions go
 * on top, in the order written, for `pushFilters` to place.
 */
export function orderJoins(root: Plan, rowCounts: RowCounts): Plan {
  const estimate = estimator(rowCounts);
  const visit = (plan: Plan): Plan => {
    if (!isInnerJoin(plan)) return mapInputs(plan, visit);
    const relations: Plan[] = [], tests: Expression[] = [];
    flatten(plan, relations, tests);
    return filter(greedyOrder(relations.map(visit), tests, estimate), tests);
  };
  return visit(root);
}

function isInnerJoin(plan: Plan): boolean {
  if (plan.kind === "filter") return isInnerJoin(plan.input);
  return plan.kind === "join" && plan.type === "inner" && !plan.asOf;
}

function flatten(plan: Plan, relations: Plan[], tests: Expression[]): void {
  if (!isInnerJoin(plan) || !("condition" in plan)) {
    relations.push(plan);
    return;
  }
  const inputs = plan.kind === "join" ? [plan.left, plan.right] : [plan.input];
  for (const input of inputs) flatten(input, relations, tests);
  for (const test of conjunctsOf(plan.condition)) tests.push(test);
}

function linksOf(
  relations: readonly Plan[],
  tests: readonly Expression[],
  estimate: Estimate,
): Link[] {
  const owners = new Map(
    relations.flatMap((plan, i) => outputOf(plan).map(({ id }) => [id, i])),
  );
  return tests.map((test) => {
    const ids = [...referencesOf(test).keys()];
    const read = [...new Set(ids.flatMap((id) => owners.get(id) ?? []))];
    if (read.length < 2 || comparisonOf(test) !== "=") {
      return { relations: read, share: selectivity(test) };
    }
    // An equality most often leads to a key of the smaller table.
    const sizes = read.map((i) => estimate(relations[i]!));
    return { relations: read, share: 1 / Math.max(1, Math.min(...sizes)) };
  });
}

function greedyOrder(
  relations: readonly Plan[],
  tests: readonly Expression[],
  estimate: Estimate,
): Plan {
  const links = linksOf(relations, tests, estimate);
  // For each relation, the part that it is in by now.
  let parts: Part[] = relations.map((plan, i) => ({
    plan,
    width: 1,
    rows: links.filter((l) => l.relations.length === 1 && l.relations[0] === i)
      .reduce((rows, { share }) => rows * share, estimate(plan)),
  }));
  for (let joins = 1; joins < relations.length; joins++) {
    const { a, b, rows } = bestPair(parts, links);
    const [streamed, hashed] = streamsFirst(a, b) ? [a, b] : [b, a];
    const both = {
      plan: join("inner", streamed.plan, hashed.plan),
      rows,
      width: a.width + b.width,
    };
    parts = parts.map((part) => part === a || part === b ? both : part);
  }
  return parts[0]!.plan;
}

/** Between small parts the wider one streams, so its columns are not copied again. */
function streamsFirst(a: Part, b: Part): boolean {
  return Math.max(a.rows, b.rows) <= SMALL_ROWS && a.width !== b.width
    ? a.width > b.width
    : a.rows >= b.rows;
}

interface Pair {
  readonly a: Part;
  readonly b: Part;
  rows: number;
}

function bestPair(parts: readonly Part[], links: readonly Link[]): Pair {
  const pairs = new Map<string, Pair>();
  for (const { relations, share } of links) {
    const places = new Set(relations.map((i) => parts.indexOf(parts[i]!)));
    if (places.size !== 2) continue;
    const sorted = [...places].sort((x, y) => x - y);
    const [a, b] = sorted.map((place) => parts[place]) as [Part, Part];
    const pair = pairs.get(sorted.join()) ?? { a, b, rows: a.rows * b.rows };
    pair.rows *= share;
    pairs.set(sorted.join(), pair);
  }
  const [best] = [...pairs.values()].sort((x, y) => x.rows - y.rows);
  if (best) return { ...best, rows: Math.max(1, best.rows) };
  const [a, b] = [...new Set(parts)].sort((x, y) => x.rows - y.rows);
  return { a: a!, b: b!, rows: a!.rows * b!.rows };
}
