// A first, rough filter over the number columns of a scan. A branch that goes
// either way at random costs more than all the rest of a row, so this has none,
// and the exact filter after it then nearly always takes the same way.
import type { Batch, NumberVector } from "../../types/vector.ts";

/** Keeps NaN, and may keep NULL: the exact filter decides on those. */
export interface NumberRange {
  /** The vector's place in the batch. */
  readonly index: number;
  readonly min: number;
  readonly max: number;
}

type Numbers = NumberVector["values"];

function selectAmongAll(
  values: Numbers,
  length: number,
  { min, max }: NumberRange,
  rows: Int32Array,
): number {
  let kept = 0;
  for (let row = 0; row < length; row++) {
    const value = values[row]!;
    rows[kept] = row;
    kept += 1 ^ (+(value < min) | +(value > max));
  }
  return kept;
}

function selectAmongKept(
  values: Numbers,
  length: number,
  { min, max }: NumberRange,
  rows: Int32Array,
): number {
  let kept = 0;
  for (let i = 0; i < length; i++) {
    const row = rows[i]!, value = values[row]!;
    rows[kept] = row;
    kept += 1 ^ (+(value < min) | +(value > max));
  }
  return kept;
}

/**
 * Gives batches one more vector: the numbers of the rows within all the ranges.
 * `length` then counts those. Each result is valid until the next is made.
 */
export function selector(
  ranges: readonly NumberRange[],
): (all: Batch) => Batch {
  let rows = new Int32Array(0);
  return ({ length, vectors }) => {
    if (rows.length < length) rows = new Int32Array(length);
    const kept = ranges.reduce((count, range, i) => {
      const { values } = vectors[range.index] as NumberVector;
      const select = i === 0 ? selectAmongAll : selectAmongKept;
      return select(values, count, range, rows);
    }, length);
    return {
      length: kept,
      vectors: [...vectors, { values: rows, nulls: null }],
    };
  };
}
