// Appends rows, from SQL or from a caller's records. Either all land or none.
import { bindInsert } from "../planner/binder/insert.ts";
import type * as sql from "../sql/syntax.ts";
import type { Table } from "../storage/schema.ts";
import type { Store } from "../storage/store.ts";
import { MsqlError } from "../types/error.ts";
import type { Batch } from "../types/vector.ts";
import { RowBuilder } from "./row_builder.ts";
import type { Session } from "./session.ts";

const BATCH_ROWS = 16_384;

async function append(
  store: Store,
  table: Table,
  batches: Iterable<Batch> | AsyncIterable<Batch>,
): Promise<number> {
  const transaction = store.begin();
  try {
    let rows = 0;
    for await (const batch of batches) {
      await transaction.append(table, batch);
      rows += batch.length;
    }
    if (rows > 0) await transaction.commit();
    return rows;
  } finally {
    await transaction.abandon();
  }
}

export async function insert(
  session: Session,
  statement: sql.Insert,
): Promise<void> {
  const { bound, snapshot } = await session.bind((binder) =>
    bindInsert(binder, statement)
  );
  const { batches } = session.prepare(bound, snapshot);
  session.rowsWritten += await append(session.store, bound.table, batches);
}

export function insertRecords(
  store: Store,
  table: Table,
  records: Iterable<unknown>,
): Promise<number> {
  return append(store, table, batchesOf(table, records));
}

function* batchesOf(table: Table, records: Iterable<unknown>): Iterable<Batch> {
  const builder = new RowBuilder(table);
  let number = 0;
  for (const record of records) {
    number++;
    try {
      builder.add(record);
    } catch (error) {
      if (!(error instanceof MsqlError)) throw error;
      const { code, reason, hint } = error;
      throw new MsqlError(code, `row ${number}: ${reason}`, { hint });
    }
    if (builder.length === BATCH_ROWS) yield builder.take();
  }
  if (builder.length > 0) yield builder.take();
}
