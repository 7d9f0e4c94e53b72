// Evaluates a column's DEFAULT outside a query.
import { Budget } from "../../engine/budget.ts";
import { Execution } from "../../engine/execution.ts";
import { isPause, NO_OUTER } from "../../engine/stream.ts";
import { bindDefault } from "../../planner/binder/assignment.ts";
import type { Binder } from "../../planner/binder/binder.ts";
import { fold } from "../../planner/folding.ts";
import type { Expression } from "../../planner/plan.ts";
import { ONE_ROW, project } from "../../planner/plans.ts";
import type { ColumnDefinition } from "../../storage/schema.ts";
import type { Snapshot } from "../../storage/snapshot.ts";
import type { Value } from "../../types/value.ts";
import { valueAt } from "../../types/vector.ts";

/** Gives the value for one more row. */
export type Default = () => Value;

/** One expression over no rows has nothing to wait for. */
class UnbrokenBudget extends Budget {
  override pause(): undefined {}
}

export function evaluatorOf(binder: Binder, expression: Expression): Default {
  const folded = fold(expression);
  if (folded.kind === "constant") return () => folded.value;
  const column = binder.definition("default", folded);
  // A DEFAULT holds no subquery, so it never asks for a snapshot.
  const source = new Execution({} as Snapshot, new UnbrokenBudget())
    .source(project(ONE_ROW, [column]));
  return () => {
    let value: Value = null;
    for (const item of source.read(NO_OUTER)) {
      if (!isPause(item)) value = valueAt(column.type, item.vectors[0]!, 0);
    }
    return value;
  };
}

export function defaultsOf(
  binder: Binder,
  columns: readonly ColumnDefinition[],
): (Default | undefined)[] {
  return columns.map((column) =>
    column.default === undefined
      ? undefined
      : evaluatorOf(binder, bindDefault(binder, column, 0))
  );
}
