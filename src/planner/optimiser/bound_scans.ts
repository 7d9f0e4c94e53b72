import type { ColumnBound } from "../../storage/snapshot.ts";
import { familyOf } from "../../types/data_type.ts";
import { comparatorOf } from "../../types/order.ts";
import { wholeSeconds } from "../../types/time.ts";
import type { Int64, Value } from "../../types/value.ts";
import { conjunctsOf } from "../expressions.ts";
import { type Comparison, comparisonOf, MIRRORED } from "../join_keys.ts";
import type { Expression, Plan, Scan } from "../plan.ts";
import { bottomUp } from "./rewrite.ts";

/** Tells a scan the ranges that its filter allows, so it can skip row groups. */
export function boundScans(plan: Plan): Plan {
  return bottomUp(plan, (node) => {
    if (node.kind !== "filter" || node.input.kind !== "scan") return node;
    const scan = node.input;
    const bounds = conjunctsOf(node.condition)
      .flatMap((test) => boundOf(test, scan) ?? []);
    return { ...node, input: { ...scan, bounds } };
  });
}

function boundOf(test: Expression, scan: Scan): ColumnBound | undefined {
  const [a, b] = test.args;
  if (test.kind === "in_set") {
    const values = test.values.filter((value) => value !== null)
      .sort(comparatorOf(a!.type));
    return between(scan, a!, values[0], values.at(-1));
  }
  const operator = comparisonOf(test);
  if (!operator) return undefined;
  if (b!.kind === "constant") return compared(scan, a!, operator, b!.value);
  if (a!.kind !== "constant") return undefined;
  return compared(scan, b!, MIRRORED[operator], a!.value);
}

function compared(
  scan: Scan,
  operand: Expression,
  operator: Comparison,
  value: Value,
): ColumnBound | undefined {
  const min = operator.startsWith("<") ? undefined : value;
  const max = operator.startsWith(">") ? undefined : value;
  return between(scan, operand, min, max);
}

function between(
  scan: Scan,
  operand: Expression,
  min: Value | undefined,
  max: Value | undefined,
): ColumnBound | undefined {
  const isEpoch = operand.kind === "call" &&
    operand.signature === "CAST(epoch AS ts)";
  const read = isEpoch ? operand.args[0]! : operand;
  const column = read.kind === "reference" &&
    scan.columns.find(({ id }) => id === read.id);
  const isUsable = (end: Value | undefined): boolean =>
    end !== null && !Number.isNaN(end);
  if (!column || !isUsable(min) || !isUsable(max)) return undefined;
  if (["bool", "range"].includes(familyOf(column.type))) return undefined;
  const stored = (end: Value | undefined): ColumnBound["min"] =>
    isEpoch && end !== undefined
      ? wholeSeconds(end as Int64)
      : end as ColumnBound["min"];
  return { column: column.index, min: stored(min), max: stored(max) };
}
