// Adds rows, from SQL or from a caller's records. Either all land or none.
import { bindInsert, type BoundInsert } from "../planner/binder/insert.ts";
import { qualify } from "../planner/binder/tables.ts";
import type { Insert } from "../sql/statement_syntax.ts";
import type { Snapshot } from "../storage/snapshot.ts";
import type { Transaction } from "../storage/transaction.ts";
import { MsqlError, quoted } from "../types/error.ts";
import type { Value } from "../types/value.ts";
import type { Session } from "./session.ts";
import { inTurn, untilCommitted } from "./writing/attempts.ts";
import { ConflictWriter } from "./writing/conflict_writer.ts";
import { type RecordWriter, writeRecords } from "./writing/record_writer.ts";
import { type RowSink, TableWriter } from "./writing/table_writer.ts";

export function insert(session: Session, statement: Insert): Promise<number> {
  const write = () =>
    untilCommitted(session, async (transaction) => {
      const { bound, snapshot } = await session.bind((binder) =>
        bindInsert(binder, statement)
      );
      const sink = sinkOf(session, transaction, bound, snapshot);
      for await (const batch of session.prepare(bound, snapshot).batches) {
        await sink.add(batch);
      }
      const count = await sink.finish();
      if (count > 0) await transaction.commit();
      return count;
    });
  return statement.onConflict?.assignments.length
    ? inTurn(session, qualify(statement.path), write)
    : write();
}

function sinkOf(
  session: Session,
  transaction: Transaction,
  { table, onConflict }: BoundInsert,
  snapshot: Snapshot,
): RowSink {
  const to = { transaction, table, budget: session.budget };
  if (!table.primaryKey) return new TableWriter(to);
  const keyed = { ...to, seen: snapshot.table(table) };
  if (!onConflict) return new TableWriter(keyed);
  if (onConflict === "nothing") return new ConflictWriter(keyed, {});
  const run = (pairs: Value[][]) =>
    session.prepare(onConflict.changeOf(pairs), snapshot).batches;
  const { changesKey } = onConflict;
  return new ConflictWriter(keyed, { update: { changesKey, run } });
}

export async function insertRecords(
  session: Session,
  name: string,
  records: Iterable<unknown>,
): Promise<number> {
  const canReplay = Array.isArray(records) || records instanceof Set;
  // What can be read only once must find the table as it is now.
  if (!canReplay) await session.currentCatalog();
  let spent: RecordWriter | undefined;
  const options = { isCurrent: !canReplay };
  return await writeRecords(session, name, options, async (writer) => {
    if (spent) throw spent.clash ?? changedMeanwhile(name);
    if (!canReplay) spent = writer;
    let number = 0;
    for (const record of records) {
      addRecord(writer, record, ++number);
      if (writer.isFull) await writer.flush();
    }
    const count = await writer.finish();
    if (count > 0) await writer.transaction.commit();
    return count;
  });
}

function addRecord(writer: RecordWriter, record: unknown, row: number): void {
  try {
    writer.rows.add(record);
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    const { code, reason, hint } = error;
    throw new MsqlError(code, `row ${row}: ${reason}`, { hint });
  }
}

function changedMeanwhile(name: string): MsqlError {
  const reason = `table ${
    quoted(name)
  } was dropped or altered while its rows were read`;
  const hint = "none was stored, so insert them again";
  return new MsqlError("aborted", reason, { hint });
}
