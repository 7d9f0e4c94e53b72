import type { Batch } from "../types/vector.ts";
import { gatherBatch, numbersIn, shifted } from "./batches.ts";
import type { Context } from "./context.ts";
import { Cutter, type SizedBatch } from "./cutter.ts";
import { type ManifestNode, type PageRef, writePage } from "./manifest.ts";
import {
  GROUP_CAPACITY,
  type Place,
  type RowGroup,
  writeGroup,
} from "./row_group.ts";
import { ROW_NUMBER, type StoredColumn, type Table } from "./schema.ts";
import { Staging } from "./staging.ts";

/** Stages the nodes of one table's manifest. Its batches are of `columns`. */
export class NodeWriter {
  readonly staging: Staging;
  /** The table's columns, then the row numbers. */
  readonly columns: readonly StoredColumn[];
  readonly #context: Context;
  readonly #table: Table;

  constructor(context: Context, table: Table) {
    this.#context = context;
    this.#table = table;
    this.staging = new Staging(context, table.id);
    this.columns = [...table.columns, ROW_NUMBER];
  }

  /** Rows with no gap in their numbers, which the batch need not hold. */
  unnumbered(batch: SizedBatch, start: number): Promise<RowGroup> {
    const place = { start, span: batch.length };
    return writeGroup(this.staging, this.#table.columns, batch, place);
  }

  /** Rows in the order of their numbers. */
  group(batch: SizedBatch): Promise<RowGroup> {
    const place = placeOf(batch);
    return place.span === batch.length
      ? this.unnumbered(batch, place.start)
      : this.groupAt(batch, place);
  }

  /** Rows in any order, with numbers that lie within `place`. */
  groupAt(batch: SizedBatch, place: Place): Promise<RowGroup> {
    const numbers = shifted(batch.vectors.at(-1)!, -place.start);
    const stored = { ...batch, vectors: batch.vectors.with(-1, numbers) };
    return writeGroup(this.staging, this.columns, stored, place);
  }

  /** Takes rows in the order of their numbers, and stores them in `order`. */
  async cluster(batch: Batch, order: Int32Array): Promise<PageRef> {
    const place = placeOf(batch), { rows } = GROUP_CAPACITY;
    const cutter = new Cutter(this.columns, GROUP_CAPACITY);
    const groups: RowGroup[] = [];
    for (let at = 0; at < order.length; at += rows) {
      const part = gatherBatch(batch, order.subarray(at, at + rows));
      for (const full of [...cutter.add(part), ...cutter.finish()]) {
        groups.push(await this.groupAt(full, place));
      }
    }
    return await this.page(groups);
  }

  page(nodes: readonly ManifestNode[]): Promise<PageRef> {
    return writePage(this.#context, this.#table, this.staging, nodes);
  }
}

function placeOf({ vectors }: Batch): Place {
  const numbers = numbersIn(vectors.at(-1)!);
  return { start: numbers[0]!, span: numbers.at(-1)! - numbers[0]! + 1 };
}
