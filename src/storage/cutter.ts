import { Shape } from "../types/geometry/geometry.ts";
import type { Value } from "../types/value.ts";
import type { Batch } from "../types/vector.ts";
import { concatBatches, sliceBatch } from "./batches.ts";
import type { ColumnDefinition } from "./schema.ts";

/** Sizes here are the most bytes that rows can take, however they encode. */
export interface Capacity {
  readonly rows: number;
  readonly size: number;
}

export interface SizedBatch extends Batch {
  readonly size: number;
}

const CELL_SIZE = 12;

function sizeOfEntry(entry: Value): number {
  if (entry === null) return 0;
  if (entry instanceof Shape) {
    return 2 * CELL_SIZE * (1 + entry.paths + entry.points);
  }
  // A UTF-16 unit is at most three bytes of UTF-8.
  return typeof entry === "string" ? 3 * entry.length : 2 * CELL_SIZE;
}

export function rowSizesOf(batch: Batch): Float64Array {
  const sizes = new Float64Array(batch.length);
  sizes.fill(CELL_SIZE * batch.vectors.length);
  for (const vector of batch.vectors) {
    if (!("codes" in vector)) continue;
    const { codes, dictionary } = vector;
    for (let row = 0; row < sizes.length; row++) {
      sizes[row]! += sizeOfEntry(dictionary[codes[row]!]!);
    }
  }
  return sizes;
}

/** Regroups rows into batches of a capacity, which only a lone row passes. */
export class Cutter {
  readonly #columns: readonly ColumnDefinition[];
  readonly #capacity: Capacity;
  #held: Batch[] = [];
  #rows = 0;
  #size = 0;

  constructor(columns: readonly ColumnDefinition[], capacity: Capacity) {
    this.#columns = columns;
    this.#capacity = capacity;
  }

  /** The rows that have not filled a batch yet. */
  get held(): readonly Batch[] {
    return this.#held;
  }

  get heldSize(): number {
    return this.#size;
  }

  /** Yields each batch that these rows fill. */
  *add(batch: Batch): Generator<SizedBatch> {
    for (let from = 0; from < batch.length;) {
      const room = this.#capacity.rows - this.#rows;
      const to = Math.min(batch.length, from + room);
      const offered = sliceBatch(batch, from, to);
      const taken = this.#admit(rowSizesOf(offered));
      if (taken > 0) this.#held.push(sliceBatch(offered, 0, taken));
      from += taken;
      if (from < to || taken === room) yield* this.finish();
    }
  }

  /** Yields what is held, if anything. */
  *finish(): Generator<SizedBatch> {
    if (this.#rows === 0) return;
    const { length, vectors } = concatBatches(this.#columns, this.#held);
    const size = this.#size;
    this.#held = [];
    this.#rows = this.#size = 0;
    yield { length, vectors, size };
  }

  #admit(sizes: Float64Array): number {
    const room = this.#capacity.size - this.#size;
    let taken = this.#rows === 0 ? 1 : 0;
    let size = taken * sizes[0]!;
    while (taken < sizes.length && size + sizes[taken]! <= room) {
      size += sizes[taken++]!;
    }
    this.#rows += taken;
    this.#size += size;
    return taken;
  }
}
