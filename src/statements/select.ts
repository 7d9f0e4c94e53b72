// Runs a query, and hands its batches out as rows of cells.
import type * as sql from "../sql/syntax.ts";
import { exporterOf } from "../types/cell.ts";
import type { Column, Rows } from "../types/result.ts";
import type { Cell } from "../types/value.ts";
import { type Batch, valueAt } from "../types/vector.ts";
import type { Session } from "./session.ts";

/** Yields at least once, so that the columns are known even with no rows. */
export async function* select(
  session: Session,
  query: sql.Query,
): AsyncGenerator<Rows> {
  const { bound, snapshot } = await session.bind((b) => b.query(query));
  const columns = bound.columns.map(({ name, type }) => ({ name, type }));
  let isEmpty = true;
  for await (const batch of session.prepare(bound, snapshot).batches) {
    isEmpty = false;
    yield { columns, rows: rowsOf(batch, columns) };
  }
  if (isEmpty) yield { columns, rows: [] };
}

function rowsOf(
  { length, vectors }: Batch,
  columns: readonly Column[],
): Cell[][] {
  const blank = columns.map((): Cell => null);
  const rows = Array.from({ length }, () => blank.slice());
  columns.forEach(({ type }, column) => {
    const vector = vectors[column]!, toCell = exporterOf(type);
    for (let row = 0; row < length; row++) {
      const value = valueAt(type, vector, row);
      if (value === null) continue;
      rows[row]![column] = toCell ? toCell(value) : value as Cell;
    }
  });
  return rows;
}
