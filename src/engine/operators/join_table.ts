// The right side of a join, with the rows of each key side by side.
import type { MemoryAccount } from "../../functions/declaration.ts";
import type { Join } from "../../planner/plan.ts";
import { comparatorOf } from "../../types/order.ts";
import type { Value } from "../../types/value.ts";
import { type Batch, type NumberVector, valueAt } from "../../types/vector.ts";
import type { Budget } from "../budget.ts";
import type { KeyTables } from "../codegen/keys.ts";
import type { Work } from "../stream.ts";
import { gather, type RowBuffer } from "../structures/row_buffer.ts";
import { ASCENDING, rowComparator, sortRows } from "../structures/row_order.ts";

export interface JoinTable {
  readonly keys: KeyTables;
  /** Its last row is all NULL, and stands in for a missing match. */
  readonly batch: Batch;
  /** The rows of key `k` are from `starts[k]` up to `starts[k + 1]`. */
  readonly starts: Int32Array;
  /** For ASOF: the nearest row of a range that qualifies, or -1. */
  nearest(from: number, to: number, time: Value): number;
}

/** The buffer's last column is each row's key id; for ASOF, its time is before that. */
export function* arrange(
  buffer: RowBuffer,
  keys: KeyTables,
  asOf: Join["asOf"],
  budget: Budget,
  memory: MemoryAccount,
): Work<JoinTable> {
  const { length } = buffer;
  buffer.append(buffer.columns.map(() => null));
  const unordered = buffer.take();
  const ids = (unordered.vectors.at(-1) as NumberVector).values as Int32Array;
  const byTime = asOf && (yield* sortRows(
    length,
    rowComparator([
      {
        ...ASCENDING,
        type: asOf.right.type,
        vector: unordered.vectors.at(-2)!,
      },
    ]),
    budget,
  ));
  memory.charge(length * 8);
  const { starts, order } = groupRows(ids, length, byTime);
  yield budget.pause();
  const batch = gather(unordered, order);
  return {
    keys,
    batch,
    starts,
    nearest: asOf ? finder(asOf, batch) : () => -1,
  };
}

/** A stable counting sort by id. Rows with id -1 match nothing, and go first. */
function groupRows(
  ids: Int32Array,
  length: number,
  given: Int32Array | undefined,
): { starts: Int32Array; order: Int32Array } {
  let keyCount = 1;
  for (let row = 0; row < length; row++) {
    keyCount = Math.max(keyCount, ids[row]! + 1);
  }
  const next = new Int32Array(keyCount + 2);
  for (let row = 0; row < length; row++) next[ids[row]! + 2]!++;
  for (let i = 1; i < next.length; i++) next[i]! += next[i - 1]!;
  const order = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) {
    const row = given ? given[i]! : i;
    order[next[ids[row]! + 1]!++] = row;
  }
  order[length] = length;
  // Each counter has moved to the end of its key, which is the next one's start.
  return { starts: next, order };
}

function finder(
  { operator, right: { type } }: NonNullable<Join["asOf"]>,
  batch: Batch,
): JoinTable["nearest"] {
  const times = batch.vectors.at(-2)!, compare = comparatorOf(type);
  const looksBack = operator === ">=" || operator === ">";
  const splitsAfterEqual = operator === ">=" || operator === "<";
  return (from, to, time) => {
    let low = from, high = to;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const order = compare(valueAt(type, times, middle), time);
      if (order < 0 || (order === 0 && splitsAfterEqual)) low = middle + 1;
      else high = middle;
    }
    const row = looksBack ? low - 1 : low;
    return row >= from && row < to ? row : -1;
  };
}
