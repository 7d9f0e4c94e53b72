import type { Budget } from "../../engine/budget.ts";
import { gatherBatch } from "../../storage/batches.ts";
import { RowSet } from "../../storage/row_set.ts";
import type { Table } from "../../storage/schema.ts";
import type { TableSnapshot } from "../../storage/snapshot.ts";
import type { Transaction } from "../../storage/transaction.ts";
import type { MsqlError } from "../../types/error.ts";
import type { Batch, NumberVector } from "../../types/vector.ts";
import { NewKeys } from "./new_keys.ts";

/** Where a write goes. */
export interface Destination {
  readonly transaction: Transaction;
  readonly table: Table;
  readonly budget: Budget;
  /** Absent for a table that the transaction makes, or that needs no reading. */
  readonly seen?: TableSnapshot;
}

/** Takes whole rows. They are in the transaction once `finish` has resolved. */
export interface RowSink {
  add(rows: Batch): Promise<void>;
  /** Gives the number of rows inserted, changed or deleted. */
  finish(): Promise<number>;
}

/** Adds, replaces and deletes one table's rows, and keeps its key unique. */
export class TableWriter implements RowSink {
  /** Set once another commit has taken one of this write's keys. */
  clash: MsqlError | undefined;
  readonly #keys: NewKeys | undefined;
  readonly #deleted = new RowSet();
  #added = 0;

  /** With `checksKeys` false, the caller knows that the keys are free. */
  constructor(private readonly to: Destination, checksKeys = true) {
    if (checksKeys && to.table.primaryKey) {
      this.#keys = new NewKeys(to.table, to.budget);
    }
  }

  add(rows: Batch): Promise<void> {
    this.#added += rows.length;
    return this.#append(rows);
  }

  /** Deletes the rows that the last vector numbers. Any others hold their successors. */
  async change(changes: Batch): Promise<void> {
    const numbers = (changes.vectors.at(-1) as NumberVector).values;
    const { length } = changes;
    // A join may meet a row many times, and only the first counts.
    const firsts = new Int32Array(length);
    let count = 0;
    for (let row = 0; row < length; row++) {
      const number = numbers[row] as number;
      if (this.#deleted.has(number)) continue;
      this.#deleted.add(number);
      firsts[count++] = row;
    }
    const rows = { length, vectors: changes.vectors.slice(0, -1) };
    if (rows.vectors.length === 0) return;
    await this.#append(
      count === length ? rows : gatherBatch(rows, firsts.subarray(0, count)),
    );
  }

  async finish(): Promise<number> {
    const { transaction, table, seen } = this.to;
    if (seen && this.#keys) await this.#requireFree(this.#keys, seen);
    if (this.#deleted.size > 0) {
      transaction.deleteRows(table, seen!, this.#deleted);
    }
    return this.#added + this.#deleted.size;
  }

  async #append(rows: Batch): Promise<void> {
    const keys = this.#keys;
    const repeat = keys?.add(rows)[0];
    if (repeat !== undefined) throw keys!.repeated(keys!.of(rows), repeat);
    await this.to.transaction.append(this.to.table, rows);
  }

  // One scan at the end serves any number of rows, and lets them swap keys.
  async #requireFree(keys: NewKeys, seen: TableSnapshot): Promise<void> {
    const { transaction, table } = this.to;
    const deletes = this.#deleted.size > 0;
    const columns = deletes ? [table.columns.length] : [];
    for await (const { batch, matches } of keys.stored(seen, 0, { columns })) {
      const { values } = batch.vectors.at(-1) as NumberVector;
      const live = matches.find(({ row }) =>
        !deletes || !this.#deleted.has(values[row] as number)
      );
      if (live) throw keys.taken(batch, live.row);
    }
    keys.guard(transaction, seen, (_, error) => {
      this.clash = error();
      return true;
    });
  }
}
