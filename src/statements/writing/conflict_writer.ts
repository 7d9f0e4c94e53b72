import { Account } from "../../engine/budget.ts";
import { RowBuffer } from "../../engine/structures/row_buffer.ts";
import { gatherBatch } from "../../storage/batches.ts";
import { RowSet } from "../../storage/row_set.ts";
import type { TableSnapshot } from "../../storage/snapshot.ts";
import type { DataType } from "../../types/data_type.ts";
import type { MsqlError } from "../../types/error.ts";
import type { Value } from "../../types/value.ts";
import { type Batch, valueAt } from "../../types/vector.ts";
import { NewKeys } from "./new_keys.ts";
import { type Destination, type RowSink, TableWriter } from "./table_writer.ts";

/** What becomes of a row whose key is taken. With neither, it is left out. */
export interface Resolution {
  /** Hears of each row left out, by its place among all that were added. */
  readonly onSkip?: (place: number, error: MsqlError) => void;
  readonly update?: {
    readonly changesKey: boolean;
    /** Takes pairs as `Upsert` does, and gives what `TableWriter.change` takes. */
    run(pairs: Value[][]): AsyncIterable<Batch>;
  };
}

// Each lot of rows costs a scan. Lots grow with the table, so loads stay linear.
const LEAST_LOT_ROWS = 65_536;
const MOST_SCANNED_A_ROW = 4;
const MOST_LOT_BYTES = 96 * 2 ** 20;
const PAIRS_A_RUN = 16_384;

/** ON CONFLICT. Rows wait in lots until the table has been scanned for their keys. */
export class ConflictWriter implements RowSink {
  readonly #writer: TableWriter;
  readonly #keys: NewKeys;
  readonly #types: readonly DataType[];
  readonly #memory: Account;
  /** One row for each of the newest keys, in their order. */
  readonly #lot: RowBuffer;
  #places: number[] = [];
  #rowsSeen = 0;
  /** The keys, by number, that the table already had. */
  readonly #taken = new RowSet();

  constructor(
    private readonly to: Destination & { readonly seen: TableSnapshot },
    private readonly resolution: Resolution,
  ) {
    this.#writer = new TableWriter(to, resolution.update?.changesKey ?? false);
    this.#keys = new NewKeys(to.table, to.budget);
    this.#types = to.table.columns.map(({ type }) => type);
    this.#memory = new Account(to.budget);
    this.#lot = new RowBuffer(this.#types, this.#memory);
  }

  async add(rows: Batch): Promise<void> {
    const { onSkip, update } = this.resolution;
    const repeats = new Set(this.#keys.add(rows));
    for (let row = 0; row < rows.length; row++, this.#rowsSeen++) {
      if (!repeats.has(row)) {
        this.#lot.append(valuesAt(this.#types, rows, row));
        if (onSkip) this.#places.push(this.#rowsSeen);
      } else if (update || onSkip) {
        const error = this.#keys.repeated(this.#keys.of(rows), row);
        // Which of two updates of one row wins would be left to chance.
        if (update) throw error;
        onSkip!(this.#rowsSeen, error);
      }
    }
    const lotRows = this.to.seen.rowCount / MOST_SCANNED_A_ROW;
    const isFull = this.#lot.length >= Math.max(lotRows, LEAST_LOT_ROWS) ||
      this.#memory.bytes >= MOST_LOT_BYTES;
    if (isFull) await this.#settleLot();
  }

  async finish(): Promise<number> {
    await this.#settleLot();
    const { transaction, seen } = this.to;
    this.#keys.guard(transaction, seen, (id) => !this.#taken.has(id));
    return await this.#writer.finish();
  }

  async #settleLot(): Promise<void> {
    const { onSkip, update } = this.resolution;
    const lot = this.#lot.take(), first = this.#keys.size - lot.length;
    const columns = update ? [this.#types.length] : [];
    const rows = { from: Infinity, to: 0 };
    const stored = this.#keys.stored(this.to.seen, first, { columns });
    for await (const { batch, matches } of stored) {
      for (const { row, id } of matches) {
        this.#taken.add(id);
        onSkip?.(this.#places[id - first]!, this.#keys.taken(batch, row));
        if (!update) continue;
        const number = valueAt("i64", batch.vectors.at(-1)!, row) as number;
        rows.from = Math.min(rows.from, number);
        rows.to = Math.max(rows.to, number + 1);
      }
    }
    if (rows.to > 0) await this.#update(lot, first, rows);
    const free = new Int32Array(lot.length);
    let count = 0;
    for (let row = 0; row < lot.length; row++) {
      if (!this.#taken.has(first + row)) free[count++] = row;
    }
    await this.#writer.add(gatherBatch(lot, free.subarray(0, count)));
    this.#places = [];
    this.#memory.release();
  }

  /** A second scan, so that whole rows are read only where keys were found. */
  async #update(
    lot: Batch,
    first: number,
    rows: { from: number; to: number },
  ): Promise<void> {
    const types = [...this.#types, "i64" as const];
    const request = { columns: [...types.keys()], rows };
    const pairs: Value[][] = [];
    const run = async (): Promise<void> => {
      for await (
        const changes of this.resolution.update!.run(pairs.splice(0))
      ) {
        await this.#writer.change(changes);
      }
    };
    const stored = this.#keys.stored(this.to.seen, first, request);
    for await (const { batch: { length, vectors }, matches } of stored) {
      const old = { length, vectors: vectors.slice(-types.length) };
      for (const { row, id } of matches) {
        const met = valuesAt(this.#types, lot, id - first);
        pairs.push(valuesAt(types, old, row).concat(met));
        if (pairs.length === PAIRS_A_RUN) await run();
      }
    }
    if (pairs.length > 0) await run();
  }
}

function valuesAt(
  types: readonly DataType[],
  { vectors }: Batch,
  row: number,
): Value[] {
  return types.map((type, i) => valueAt(type, vectors[i]!, row));
}
