import type { Int64 } from "../types/value.ts";
import { type ManifestNode, mayHold, summaryOf } from "./manifest.ts";
import { columnNamed, type StoredColumn, type Table } from "./schema.ts";

/** Which rows of a table have expired at one moment. A NULL time never does. */
export class Expiry {
  readonly column: StoredColumn;
  /** Rows before this have expired, in the column's own unit. */
  readonly cutoff: number;
  readonly #retention: number;

  private constructor(
    column: StoredColumn,
    seconds: number,
    nowMs: number,
    /** In a fold, the rows from this number on stay, whatever their time. */
    readonly keptFrom: number,
  ) {
    const perSecond = column.type === "epoch" ? 1 : 1e6;
    this.column = column;
    this.#retention = seconds * perSecond;
    this.cutoff = nowMs * (perSecond / 1000) - this.#retention;
  }

  static of(
    table: Table,
    nowMs: number,
    keptFrom = Infinity,
  ): Expiry | undefined {
    if (table.retention === undefined) return undefined;
    return new Expiry(
      columnNamed(table, table.time)!,
      table.retention,
      nowMs,
      keptFrom,
    );
  }

  hasPassed(time: Int64): boolean {
    return time < this.cutoff;
  }

  mayTouch(node: ManifestNode): boolean {
    return mayHold(node, this.column, { max: this.cutoff });
  }

  covers(node: ManifestNode): boolean {
    return !this.#keepsAnyOf(node) &&
      summaryOf(node, this.column).nulls === 0 &&
      !mayHold(node, this.column, { min: this.cutoff });
  }

  /** Whether it has kept an expired row for another half of the retention. */
  isOverdue(node: ManifestNode): boolean {
    const max = this.cutoff - this.#retention / 2;
    return !this.#keepsAnyOf(node) && mayHold(node, this.column, { max });
  }

  #keepsAnyOf({ start, span }: ManifestNode): boolean {
    return start + span > this.keptFrom;
  }
}
