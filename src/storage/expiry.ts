import type { Int64 } from "../types/value.ts";
import { type ManifestNode, mayHold, summaryOf } from "./manifest.ts";
import { columnNamed, type StoredColumn, type Table } from "./schema.ts";

/** Which rows of a table have expired at one moment. A NULL time never does. */
export class Expiry {
  readonly column: StoredColumn;
  /** Rows before this have expired, in the column's own unit. */
  readonly cutoff: number;
  readonly #retention: number;

  private constructor(column: StoredColumn, seconds: number, nowMs: number) {
    const perSecond = column.type === "epoch" ? 1 : 1e6;
    this.column = column;
    this.#retention = seconds * perSecond;
    this.cutoff = nowMs * (perSecond / 1000) - this.#retention;
  }

  static of(table: Table, nowMs: number): Expiry | undefined {
    if (table.retention === undefined) return undefined;
    return new Expiry(columnNamed(table, table.time)!, table.retention, nowMs);
  }

  hasPassed(time: Int64): boolean {
    return time < this.cutoff;
  }

  mayTouch(node: ManifestNode): boolean {
    return mayHold(node, this.column, { max: this.cutoff });
  }

  covers(node: ManifestNode): boolean {
    return summaryOf(node, this.column).nulls === 0 &&
      !mayHold(node, this.column, { min: this.cutoff });
  }

  /** Whether it has kept an expired row for another half of the retention. */
  isOverdue(node: ManifestNode): boolean {
    const max = this.cutoff - this.#retention / 2;
    return mayHold(node, this.column, { max });
  }
}
