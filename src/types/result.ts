import type { DataType } from "./data_type.ts";
import type { Cell } from "./value.ts";

/** A column of a result. */
export interface Column {
  /** Its alias, or a name made from its expression. Names may repeat. */
  readonly name: string;
  /** The short name of its type. */
  readonly type: DataType;
}

/** Rows with their columns: a whole result, or one batch of it. */
export interface Rows {
  /** Empty for a statement that is not a query. */
  readonly columns: readonly Column[];
  /** Each row has a cell for each column. */
  readonly rows: Cell[][];
}

/** What a call cost, over all its statements. */
export interface QueryStats {
  /** Milliseconds from the call to its result. */
  readonly elapsedMs: number;
  /** Rows scanned from tables, not counting row groups skipped. */
  readonly rowsRead: number;
  /** Rows stored. */
  readonly rowsWritten: number;
}

/** The result of the last statement of a call. */
export interface QueryResult extends Rows {
  /** What the call cost. */
  readonly stats: QueryStats;
}
