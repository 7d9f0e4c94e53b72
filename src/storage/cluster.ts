// Rows arrive in order of time, so one vehicle's hour lies in every group of that
// hour. A cluster is several groups sorted by the table's series column, which
// leaves that hour in one or two of them.
import { comparatorOf } from "../types/order.ts";
import type { Value } from "../types/value.ts";
import { type Batch, valueAt } from "../types/vector.ts";
import type { Context } from "./context.ts";
import type { Capacity } from "./cutter.ts";
import { GROUP_CAPACITY } from "./row_group.ts";
import type { Table } from "./schema.ts";

export const CLUSTER_CAPACITY: Capacity = {
  rows: 8 * GROUP_CAPACITY.rows,
  size: GROUP_CAPACITY.size,
};

/** Sorting takes about a cluster's size in memory, which a small cache rules out. */
export function makesClusters({ cache }: Context, table: Table): boolean {
  return table.series !== undefined && cache.budget >= CLUSTER_CAPACITY.size;
}

/** With fewer rows than this for each value, the column is no series. */
const LEAST_ROWS_A_SERIES = 4;

/** The rows' indexes by series, and in their own order within one, unless that gains nothing. */
export function seriesOrder(
  table: Table,
  { length, vectors }: Batch,
): Int32Array | undefined {
  const index = table.columns.findIndex(({ name }) => name === table.series);
  const { type } = table.columns[index]!, vector = vectors[index]!;
  const ids = new Map<Value, number>(), counts: number[] = [];
  const idOfRow = new Int32Array(length);
  let runs = 0;
  for (let row = 0; row < length; row++) {
    const value = valueAt(type, vector, row);
    let id = ids.get(value);
    if (id === undefined) {
      if (ids.size * LEAST_ROWS_A_SERIES > length) return undefined;
      ids.set(value, id = counts.push(0) - 1);
    }
    counts[id]!++;
    if (id !== idOfRow[row - 1]) runs++;
    idOfRow[row] = id;
  }
  if (runs === ids.size) return undefined;

  const values = [...ids.keys()].filter((value) => value !== null);
  const nextPlace = new Int32Array(ids.size);
  let place = 0;
  for (const value of [...values.sort(comparatorOf(type)), null]) {
    const id = ids.get(value);
    if (id === undefined) continue;
    nextPlace[id] = place;
    place += counts[id]!;
  }
  const order = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    order[nextPlace[idOfRow[row]!]!++] = row;
  }
  return order;
}
