// Puts the rows of a batch in order, without moving them.
import type { Ordering } from "../../planner/plan.ts";
import type { DataType } from "../../types/data_type.ts";
import { comparatorOf, compareNumbers } from "../../types/order.ts";
import type { Value } from "../../types/value.ts";
import type { Vector } from "../../types/vector.ts";
import type { Budget } from "../budget.ts";
import type { Work } from "../stream.ts";
import { rowNumbers } from "./row_buffer.ts";

export type RowComparator = (a: number, b: number) => number;

export interface OrderedVector extends Ordering {
  readonly type: DataType;
  readonly vector: Vector;
}

export const ASCENDING: Ordering = { descending: false, nullsFirst: false };

/** Orders values that may be NULL. */
export function valueComparator(
  type: DataType,
  { descending, nullsFirst }: Ordering,
): (a: Value, b: Value) => number {
  const compare = comparatorOf(type);
  const sign = descending ? -1 : 1, nullSign = nullsFirst ? -1 : 1;
  return (a, b) =>
    a === null || b === null
      ? nullSign * (Number(a === null) - Number(b === null))
      : sign * compare(a, b);
}

function byVector(key: OrderedVector): RowComparator {
  const { vector } = key;
  if ("codes" in vector) {
    const { codes, dictionary } = vector;
    const compare = valueComparator(key.type, key);
    return (a, b) =>
      compare(dictionary[codes[a]!] as Value, dictionary[codes[b]!] as Value);
  }
  const { values, nulls } = vector;
  const sign = key.descending ? -1 : 1, nullSign = key.nullsFirst ? -1 : 1;
  return (a, b) =>
    nulls !== null && (nulls[a]! | nulls[b]!) !== 0
      ? nullSign * (nulls[a]! - nulls[b]!)
      : sign * compareNumbers(values[a]!, values[b]!);
}

export function rowComparator(keys: readonly OrderedVector[]): RowComparator {
  const comparators = keys.map(byVector);
  if (comparators.length === 1) return comparators[0]!;
  return (a, b) => {
    for (let i = 0; i < comparators.length; i++) {
      const order = comparators[i]!(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
}

const STEPS_BETWEEN_PAUSES = 8192;

/** A stable merge sort. Unlike the built-in one, it can pause. */
export function* sortRows(
  length: number,
  compare: RowComparator,
  budget: Budget,
): Work<Int32Array> {
  let order = rowNumbers(length), merged: Int32Array = new Int32Array(length);
  const merge = new Merge(compare);
  for (let width = 1; width < length; width *= 2) {
    merge.begin(order, merged, width);
    while (merge.advance(STEPS_BETWEEN_PAUSES)) yield budget.pause();
    [order, merged] = [merged, order];
  }
  return order;
}

/** One pass that merges neighbouring runs, a few steps at a time. */
class Merge {
  #from: Int32Array = new Int32Array(0);
  #to: Int32Array = this.#from;
  #width = 0;
  #written = 0;
  #left = 0;

  constructor(private readonly compare: RowComparator) {}

  begin(from: Int32Array, to: Int32Array, width: number): void {
    this.#from = from;
    this.#to = to;
    this.#width = width;
    this.#written = this.#left = 0;
  }

  /** Says whether there is more to do. */
  advance(steps: number): boolean {
    const from = this.#from, to = this.#to, width = this.#width;
    const { compare } = this;
    const stop = Math.min(from.length, this.#written + steps);
    let written = this.#written, left = this.#left;
    while (written < stop) {
      const start = written - written % (2 * width);
      const middle = Math.min(start + width, from.length);
      const end = Math.min(middle + width, from.length);
      if (written === start) left = start;
      let right = middle + written - left;
      // Telemetry is often in order already, and then one look is enough.
      const isOrdered = middle === end ||
        (width > 2 && compare(from[middle - 1]!, from[middle]!) <= 0);
      for (const last = Math.min(end, stop); written < last; written++) {
        const takesLeft = left < middle &&
          (isOrdered || right === end ||
            compare(from[left]!, from[right]!) <= 0);
        to[written] = takesLeft ? from[left++]! : from[right++]!;
      }
    }
    this.#written = written;
    this.#left = left;
    return written < from.length;
  }
}
