import type { Budget } from "../../engine/budget.ts";
import { toLiteral } from "../../formats/literal.ts";
import { written } from "../../planner/binder/tables.ts";
import type { Table } from "../../storage/schema.ts";
import type {
  ColumnBound,
  ScanRequest,
  TableSnapshot,
} from "../../storage/snapshot.ts";
import type { Transaction } from "../../storage/transaction.ts";
import { exporterOf } from "../../types/cell.ts";
import { type DataType, familyOf } from "../../types/data_type.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { comparatorOf } from "../../types/order.ts";
import type { Cell, Value } from "../../types/value.ts";
import { type Batch, valueAt } from "../../types/vector.ts";
import { mayHoldAny, MOST_FILTERED_KEYS } from "./key_filter.ts";
import { KeySet } from "./key_set.ts";

const SHOWN_LENGTH = 80;

/** Stored rows, and those among them that have one of the new keys. */
export interface Matches {
  /** The key's columns, then the others that were asked for. */
  readonly batch: Batch;
  readonly matches: readonly { row: number; id: number }[];
}

/** The primary keys that one write adds, and where the table already has them. */
export class NewKeys {
  readonly columns: readonly number[];
  readonly #types: readonly DataType[];
  readonly #set: KeySet;

  constructor(private readonly table: Table, private readonly budget: Budget) {
    this.columns = table.primaryKey!
      .map((name) => table.columns.findIndex((c) => c.name === name));
    this.#types = this.columns.map((index) => table.columns[index]!.type);
    this.#set = new KeySet(this.#types, budget);
  }

  /** Keys are numbered from 0 up to this, in the order they came. */
  get size(): number {
    return this.#set.size;
  }

  /** The key's columns out of whole rows. */
  of({ length, vectors }: Batch): Batch {
    return { length, vectors: this.columns.map((index) => vectors[index]!) };
  }

  /** Takes whole rows, and gives those whose keys it already had. */
  add(rows: Batch): number[] {
    return this.#set.add(this.of(rows));
  }

  /** Scans for the keys numbered `first` and up, in the row groups that may have them. */
  async *stored(
    seen: TableSnapshot,
    first: number,
    { columns, rows }: Pick<ScanRequest, "columns" | "rows">,
  ): AsyncGenerator<Matches> {
    if (first === this.size || seen.nextRow === 0) return;
    const hashes = this.#set.hashesFrom(first);
    const keysOf = ({ length, vectors }: Batch): Batch => ({
      length,
      vectors: vectors.slice(0, this.columns.length),
    });
    const scan = seen.scan({
      columns: [...this.columns, ...columns],
      bounds: this.columns.flatMap((_, i) => this.#bound(i, first) ?? []),
      rows,
      isWanted: (stored) =>
        hashes.length > MOST_FILTERED_KEYS ||
        mayHoldAny(keysOf(stored), hashes),
    });
    for (const batch of scan) {
      if (batch instanceof Promise) {
        await batch;
        continue;
      }
      const matches = this.#set.match(keysOf(batch))
        .filter(({ id }) => id >= first);
      if (matches.length > 0) yield { batch, matches };
      await this.budget.pause();
    }
  }

  /** Fails the commit if `objects` does so to a key that another commit has added. */
  guard(
    transaction: Transaction,
    seen: TableSnapshot,
    objects: (id: number, error: () => MsqlError) => boolean,
  ): void {
    if (this.size === 0) return;
    transaction.guard(this.table, {
      from: seen.nextRow,
      columns: [...this.columns],
      clashes: (keys) =>
        this.#set.match(keys)
          .some(({ row, id }) => objects(id, () => this.taken(keys, row))),
    });
  }

  /** `keys` begins with the key's columns. */
  taken(keys: Batch, row: number): MsqlError {
    const reason = `${this.#label} already has ${this.#show(keys, row)}`;
    return new MsqlError("duplicate_key", reason);
  }

  repeated(keys: Batch, row: number): MsqlError {
    const reason = `two rows for ${this.#label} have ${this.#show(keys, row)}`;
    return new MsqlError("duplicate_key", reason);
  }

  get #label(): string {
    return `table ${quoted(written(this.table))}`;
  }

  #show({ vectors }: Batch, row: number): string {
    const values = this.#types.map((type, i) => {
      const value = valueAt(type, vectors[i]!, row);
      const text = toLiteral(exporterOf(type)?.(value) ?? value as Cell, type);
      return text.length > SHOWN_LENGTH
        ? `${text.slice(0, SHOWN_LENGTH).toWellFormed()}…`
        : text;
    });
    const names = this.table.primaryKey!
      .map((name) => /^\w+$/.test(name) ? name : quoted(name));
    return `the key (${names.join(", ")}) = (${values.join(", ")})`;
  }

  #bound(index: number, first: number): ColumnBound | undefined {
    const type = this.#types[index]!, values = this.#set.column(index);
    if (["bool", "range"].includes(familyOf(type))) return undefined;
    const compare = comparatorOf(type);
    let min = values[first] as Value, max = min;
    for (let id = first + 1; id < this.size; id++) {
      const value = values[id] as Value;
      if (compare(value, max) > 0) max = value;
      else if (compare(value, min) < 0) min = value;
    }
    if (Number.isNaN(max)) return undefined;
    return { column: this.columns[index]!, min, max } as ColumnBound;
  }
}
