import type { WindowFunction } from "../../functions/declaration.ts";
import { FUNCTIONS } from "../../functions/registry.ts";
import { resolve } from "../calls.ts";
import { TRUE } from "../expressions.ts";
import type { Expression, Plan, SortKey, Variable } from "../plan.ts";
import type { Binder } from "./binder.ts";
import { DEFAULT_FRAME } from "./windows.ts";

/** Adds a column that counts the rows of each partition from 1. */
export function numberRows(
  binder: Binder,
  input: Plan,
  partitionBy: readonly Expression[],
  orderBy: readonly SortKey[],
): { plan: Plan; number: Variable } {
  const declaration = FUNCTIONS.get("ROW_NUMBER") as WindowFunction;
  const call = resolve(declaration, [], { offset: 0, now: 0 });
  const number = binder.variable(declaration.name, call.type);
  const calls = [{
    ...number,
    signature: call.signature,
    method: { body: call.implementation },
    args: [],
    filter: TRUE,
    frame: DEFAULT_FRAME,
    offset: 0,
  }];
  return {
    plan: { kind: "window", input, partitionBy, orderBy, calls },
    number,
  };
}
