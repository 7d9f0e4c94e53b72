import type { Value } from "../../types/value.ts";
import { weightOf } from "../accumulators.ts";
import { accumulating } from "./basic.ts";
import type {
  Accumulator,
  AccumulatorFactory,
  AggregateFunction,
  MemoryAccount,
} from "../declaration.ts";
import { TextBuilder } from "../text/builder.ts";

const BUILDER_BYTES = 256;

class Concatenation implements Accumulator {
  readonly #groups: ({ text: TextBuilder; bytes: number } | undefined)[] = [];

  constructor(private readonly memory: MemoryAccount) {}

  reserve(groups: number): void {
    this.memory.charge((groups - this.#groups.length) * 8);
    while (this.#groups.length < groups) this.#groups.push(undefined);
  }

  add(group: number, value: Value, separator: Value = ","): void {
    if (value === null) return;
    const known = this.#groups[group];
    const part = `${known ? separator ?? "" : ""}${value}`;
    const bytes = weightOf(part) + (known ? 0 : BUILDER_BYTES);
    const state = this.#groups[group] ??= { text: new TextBuilder(), bytes: 0 };
    state.text.add(part);
    state.bytes += bytes;
    this.memory.charge(bytes);
  }

  clear(group: number): void {
    this.memory.charge(-(this.#groups[group]?.bytes ?? 0));
    this.#groups[group] = undefined;
  }

  result(group: number): Value {
    return this.#groups[group]?.text.finish() ?? null;
  }
}

const create: AccumulatorFactory = (memory) => new Concatenation(memory);

export const STRING_AGG: AggregateFunction = {
  kind: "aggregate",
  acceptsNull: true,
  name: "STRING_AGG",
  description: "Joins the values that are not NULL, with a separator between.",
  notes: "The separator is a comma unless given; NULL means none. Only an " +
    "`ORDER BY` in the call, or in the window, fixes the order.",
  example: [
    "SELECT STRING_AGG(x, ' + ' ORDER BY x) FROM (VALUES 'van', 'bus') AS t(x)",
    "'bus + van'",
  ],
  signatures: [
    accumulating(["str"], "str", create),
    accumulating(["str", "str"], "str", create),
    accumulating(["bstr", "bstr"], "bstr", create),
  ],
};
