// The optimiser: a list of passes, each from a plan to an equivalent one.
import type { Plan } from "../plan.ts";
import { boundScans } from "./bound_scans.ts";
import { foldConstants } from "./fold_constants.ts";
import { keepTopRows } from "./keep_top_rows.ts";
import { pruneColumns } from "./prune_columns.ts";
import { inEveryQuery } from "./rewrite.ts";

export function optimise(plan: Plan): Plan {
  return [
    foldConstants,
    keepTopRows,
    boundScans,
    pruneColumns,
  ].reduce((plan, pass) => inEveryQuery(plan, pass), plan);
}
