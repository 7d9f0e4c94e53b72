import type { Batch, NumberVector, Vector } from "../types/vector.ts";
import { gatherBatch, numbersIn, shifted, sliceBatch } from "./batches.ts";
import type { Context, Loading } from "./context.ts";
import type { Expiry } from "./expiry.ts";
import { type FetchedGroup, fetchGroup, type RowGroup } from "./row_group.ts";
import type { RowSet } from "./row_set.ts";
import { ROW_NUMBER, type StoredColumn, type Table } from "./schema.ts";
import { Run } from "./tail.ts";

/** What holds rows itself. */
export type Leaf = RowGroup | Run;

/** The row numbers from `from` up to, but not including, `to`. */
export interface RowRange {
  readonly from: number;
  readonly to: number;
}

const EVERY_ROW: RowRange = { from: 0, to: Infinity };

/** Reads leaves without their rows that are deleted, expired or out of range. */
export class Sieve {
  constructor(
    private readonly context: Context,
    private readonly table: Table,
    private readonly dead: RowSet,
    private readonly expiry: Expiry | undefined,
    private readonly range: RowRange = EVERY_ROW,
  ) {}

  /** `from` is the row number at which the leaf starts. */
  fetch(
    leaf: Leaf,
    from: number,
    columns: readonly StoredColumn[],
    isWanted?: (stored: Batch) => boolean,
  ): Loading<FetchedGroup> {
    const { context, table, expiry, range } = this;
    const to = from + leaf.span;
    const byTime = expiry && (leaf instanceof Run || expiry.mayTouch(leaf));
    const byNumber = from < range.from || to > range.to ||
      (byTime && to > expiry.keptFrom) ||
      (this.dead.size > 0 && this.dead.countIn(from, to) > 0);
    const all = [
      ...columns,
      ...byTime ? [expiry.column] : [],
      ...byNumber ? [ROW_NUMBER] : [],
    ];
    const sifting = (fetched: FetchedGroup): FetchedGroup => (uncached) => {
      const { length, vectors: stored } = fetched(uncached);
      if (isWanted?.({ length, vectors: stored }) === false) {
        return { length: 0, vectors: [] };
      }
      const vectors = stored.map((vector, i) =>
        all[i] === ROW_NUMBER ? shifted(vector, from) : vector
      );
      const numbers = byNumber ? vectors.pop() : undefined;
      const times = byTime ? vectors.pop() as NumberVector : undefined;
      const batch = { length, vectors };
      return numbers || times ? this.#sift(batch, numbers, times) : batch;
    };
    const loading = leaf instanceof Run
      ? (): Batch => leaf.read(table, all)
      : fetchGroup(context, table, leaf, all);
    return loading instanceof Promise
      ? loading.then((fetched) => fetched && sifting(fetched))
      : sifting(loading);
  }

  #sift(batch: Batch, numbered?: Vector, times?: NumberVector): Batch {
    const { dead, expiry, range: { from, to } } = this;
    const numbers = numbered && numbersIn(numbered);
    const kept = new Int32Array(batch.length);
    let count = 0;
    for (let row = 0; row < batch.length; row++) {
      if (numbers) {
        const number = numbers[row]!;
        if (number < from || number >= to || dead.has(number)) continue;
      }
      if (times && expiry!.hasPassed(times.values[row]!)) {
        const isKept = numbers && numbers[row]! >= expiry!.keptFrom;
        if (!isKept && !times.nulls?.[row]) continue;
      }
      kept[count++] = row;
    }
    const first = kept[0]!;
    return count > 0 && kept[count - 1] === first + count - 1
      ? sliceBatch(batch, first, first + count)
      : gatherBatch(batch, kept.subarray(0, count));
  }
}
