import {
  canFail,
  hasSubquery,
  isVolatile,
  readsOnly,
  referencesOf,
} from "../dependencies.ts";
import {
  allOf,
  conjunctsOf,
  form,
  sizeOf,
  substitute,
} from "../expressions.ts";
import type { Apply, Definition, Expression, Join, Plan } from "../plan.ts";
import { filter, mapInputs } from "../plans.ts";

type Tests = readonly Expression[];

/** Writing a column's definition into a test may add at most this many nodes. */
const MOST_GROWTH = 64;

/**
 * Moves each test as close to its tables as it can go. A test that can fail must
 * never meet a row that would not have reached it as written; where it would, it
 * stays, and a lenient copy goes down in its stead.
 */
export function pushFilters(plan: Plan): Plan {
  return push(plan, []);
}

function push(plan: Plan, tests: Tests): Plan {
  switch (plan.kind) {
    case "filter":
      return push(plan.input, [...conjunctsOf(plan.condition), ...tests]);
    case "sort":
      return through(plan, tests, (test) => test);
    case "union":
      return through(
        plan,
        tests,
        (test) => hasSubquery(test) ? undefined : test,
      );
    case "project":
      return through(plan, tests, (test) => below(plan.columns, test));
    case "aggregate":
      // With no GROUP BY there is a row even when no input passes.
      return through(
        plan,
        tests,
        (test) =>
          plan.groups.length > 0 && !reads(test, plan.calls)
            ? below(plan.groups, test)
            : undefined,
      );
    case "window": {
      const whole = new Set(
        plan.partitionBy.flatMap((k) => k.kind === "reference" ? [k.id] : []),
      );
      const keepsPartitions = (test: Expression): boolean =>
        [...referencesOf(test).keys()].every((id) => whole.has(id));
      return through(plan, tests, (t) => keepsPartitions(t) ? t : undefined);
    }
    case "join":
    case "apply":
      return throughJoin(plan, tests);
    default:
      return filter(mapInputs(plan, pushFilters), tests);
  }
}

function reads(
  test: Expression,
  variables: readonly { id: number }[],
): boolean {
  const read = referencesOf(test);
  return variables.some(({ id }) => read.has(id));
}

/** The test in terms of what the definitions read, if it can be put so. */
function below(
  definitions: readonly Definition[],
  test: Expression,
): Expression | undefined {
  const read = referencesOf(test);
  const used = new Map(
    definitions
      .filter(({ id, expression: e }) =>
        read.has(id) && !(e.kind === "reference" && e.id === id)
      )
      .map(({ id, expression }) => [id, expression]),
  );
  if (used.size === 0) return test;
  const moved = substitute(test, used);
  const isSound = !hasSubquery(moved) && !isVolatile(moved);
  return isSound && sizeOf(moved) <= sizeOf(test) + MOST_GROWTH
    ? moved
    : undefined;
}

/**
 * Sorts tests into those that move, as `move` rewrites them, and those that
 * stay. `dropsRows` says that the operator would have kept some rows from them.
 */
function divide(
  tests: Tests,
  move: (test: Expression) => Expression | undefined,
  dropsRows: boolean,
): { moved: Expression[]; kept: Expression[] } {
  const moved: Expression[] = [], kept: Expression[] = [];
  for (const test of tests) {
    const lower = isVolatile(test) ? undefined : move(test);
    if (lower && !(canFail(lower) && (dropsRows || kept.length > 0))) {
      moved.push(lower);
      continue;
    }
    kept.push(test);
    if (lower && !hasSubquery(lower)) {
      moved.push(form("lenient", "bool", [lower]));
    }
  }
  return { moved, kept };
}

function through(
  plan: Plan,
  tests: Tests,
  move: (test: Expression) => Expression | undefined,
): Plan {
  const { moved, kept } = divide(tests, move, false);
  return filter(mapInputs(plan, (input) => push(input, moved)), kept);
}

function into(
  side: Plan,
  tests: Tests,
  dropsRows: boolean,
): { plan: Plan; kept: Expression[] } {
  const fits = (test: Expression) => readsOnly(test, side) ? test : undefined;
  const { moved, kept } = divide(tests, fits, dropsRows);
  return { plan: push(side, moved), kept };
}

function throughJoin(plan: Join | Apply, tests: Tests): Plan {
  if (plan.type === "full") return filter(mapInputs(plan, pushFilters), tests);
  if (plan.kind === "join" && plan.type === "inner" && !plan.asOf) {
    const all = [...conjunctsOf(plan.condition), ...tests];
    const left = into(plan.left, all, true);
    const right = into(plan.right, left.kept, true);
    // A test that reads an outer query stays above, where it can be indexed.
    const own = (test: Expression) => readsOnly(test, plan) ? test : undefined;
    const { moved, kept } = divide(right.kept, own, false);
    const condition = allOf(moved);
    return filter(
      { ...plan, left: left.plan, right: right.plan, condition },
      kept,
    );
  }
  const left = into(plan.left, tests, plan.type !== "left");
  const conditions = plan.kind === "join" ? conjunctsOf(plan.condition) : [];
  const right = into(plan.right, conditions, true);
  const sides = { left: left.plan, right: right.plan };
  return filter(
    plan.kind === "join"
      ? { ...plan, ...sides, condition: allOf(right.kept) }
      : { ...plan, ...sides },
    left.kept,
  );
}
