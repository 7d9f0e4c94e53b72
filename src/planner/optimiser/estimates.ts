// Rough row counts. They choose a join order, and never change an answer.
import type { Table } from "../../storage/schema.ts";
import { conjunctsOf } from "../expressions.ts";
import { comparisonOf } from "../join_keys.ts";
import type { Expression, Plan } from "../plan.ts";
import { remembered } from "../plans.ts";

export type RowCounts = (table: Table) => number;

/** A table function might be endless, so it should stream rather than be hashed. */
const GENERATED_ROWS = 1e7;

/** The share of rows that pass a test. */
export function selectivity(test: Expression): number {
  if (comparisonOf(test) === "=") return 0.05;
  return test.kind === "in_set" ? 0.2 : 0.5;
}

export type Estimate = (plan: Plan) => number;

export function estimator(rowCounts: RowCounts): Estimate {
  const rows: Estimate = remembered((plan) => estimate(plan, rows, rowCounts));
  return rows;
}

function estimate(plan: Plan, rows: Estimate, rowCounts: RowCounts): number {
  switch (plan.kind) {
    case "scan":
      return rowCounts(plan.table);
    case "values":
      return plan.rows.length;
    case "generate": {
      if (plan.mostRows) return plan.mostRows;
      const ends = plan.args.slice(0, 2)
        .map((arg) => arg.kind === "constant" ? Number(arg.value) : NaN);
      return Math.abs(ends[0]! - (ends[1] ?? 0)) || GENERATED_ROWS;
    }
    case "shared":
      return rows(plan.query.plan);
    case "filter":
      return conjunctsOf(plan.condition)
        .reduce((count, test) => count * selectivity(test), rows(plan.input));
    case "aggregate":
      return plan.groups.length === 0 ? 1 : rows(plan.input) / 10;
    case "limit":
      return Math.min(plan.count, rows(plan.input));
    case "join":
      return Math.max(rows(plan.left), rows(plan.right));
    case "apply":
      return rows(plan.left);
    case "union":
      return plan.inputs.reduce((sum, input) => sum + rows(input), 0);
    default:
      return rows(plan.input);
  }
}
