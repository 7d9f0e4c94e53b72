// Aggregates of conditions.
import type { Value } from "../../types/value.ts";
import { NumericState } from "../accumulators.ts";
import { accumulating } from "./basic.ts";
import type {
  Accumulator,
  AggregateFunction,
  MemoryAccount,
} from "../declaration.ts";

type Finish = (trues: number, falses: number) => Value;

/** Cells: how many were true, then how many were false. */
class Tally extends NumericState implements Accumulator {
  constructor(memory: MemoryAccount, private readonly finish: Finish) {
    super(memory, 2);
  }

  add(group: number, holds: boolean): void {
    this.cells[2 * group + (holds ? 0 : 1)]!++;
  }

  merge(target: number, source: number): void {
    this.cells[2 * target]! += this.cells[2 * source]!;
    this.cells[2 * target + 1]! += this.cells[2 * source + 1]!;
  }

  result(group: number): Value {
    return this.finish(this.cells[2 * group]!, this.cells[2 * group + 1]!);
  }
}

function tally(
  returns: "bool" | "i64",
  finish: Finish,
): AggregateFunction["signatures"] {
  return [
    accumulating(["bool"], returns, (memory) => new Tally(memory, finish)),
  ];
}

const SPEEDS = "FROM (VALUES 40, NULL, 95) AS t(speed)";

export const TRUTH: readonly AggregateFunction[] = [
  {
    kind: "aggregate",
    name: "BOOL_AND",
    aliases: ["EVERY"],
    description: "Whether all the values are true; NULL if there are none.",
    example: [`SELECT BOOL_AND(speed > 0) ${SPEEDS}`, "true"],
    signatures: tally("bool", (yes, no) => yes + no === 0 ? null : no === 0),
  },
  {
    kind: "aggregate",
    name: "BOOL_OR",
    description: "Whether any value is true; NULL if there are none.",
    example: [`SELECT BOOL_OR(speed > 100) ${SPEEDS}`, "false"],
    signatures: tally("bool", (yes, no) => yes + no === 0 ? null : yes > 0),
  },
  {
    kind: "aggregate",
    name: "COUNT_IF",
    description: "How many values are true.",
    example: [`SELECT COUNT_IF(speed > 90) ${SPEEDS}`, "1"],
    signatures: tally("i64", (yes) => yes),
  },
];
