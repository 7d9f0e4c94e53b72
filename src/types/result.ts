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

/** Numbers the names that repeat (`max`, `max_2`), or that do once folded. */
export function distinctNames(
  columns: readonly Column[],
  fold: (name: string) => string = (name) => name,
): string[] {
  const taken = new Set(columns.map(({ name }) => fold(name)));
  const lastNumber = new Map<string, number>();
  return columns.map(({ name }) => {
    const folded = fold(name);
    let number = (lastNumber.get(folded) ?? 0) + 1;
    while (number > 1 && taken.has(`${folded}_${number}`)) number++;
    lastNumber.set(folded, number);
    return number === 1 ? name : `${name}_${number}`;
  });
}
