// The one way in for rows that are not SQL: the library's, the edge's and the gateway's.
import { findWritable } from "../../planner/binder/tables.ts";
import { labelOf } from "../../storage/definition.ts";
import type { Table } from "../../storage/schema.ts";
import { Overtaken, type Transaction } from "../../storage/transaction.ts";
import { MsqlError } from "../../types/error.ts";
import type { Batch } from "../../types/vector.ts";
import type { Session } from "../session.ts";
import { untilCommitted } from "./attempts.ts";
import { ConflictWriter, type Resolution } from "./conflict_writer.ts";
import { defaultsOf } from "./defaults.ts";
import { RowBuilder } from "./row_builder.ts";
import { type RowSink, TableWriter } from "./table_writer.ts";

const BATCH_ROWS = 16_384;

export interface RecordOptions {
  readonly ignoreUnknown?: boolean;
  /** Leaves out a row whose key is taken, where otherwise the write would fail. */
  readonly onDuplicate?: Resolution["onSkip"];
  /** The transaction makes the table, so it has no rows yet. */
  readonly isNew?: boolean;
  /** The transaction alters the table, from this edition. */
  readonly alteredFrom?: Table;
  /** The catalog has just been read, so a later ALTER need not stop the write. */
  readonly isCurrent?: boolean;
}

/** Puts records into a transaction, with the table's defaults and key. */
export class RecordWriter {
  private constructor(
    readonly table: Table,
    readonly transaction: Transaction,
    readonly rows: RowBuilder,
    private readonly sink: RowSink,
  ) {}

  /** Only a table with a key is read. The session holds that snapshot. */
  static async open(
    session: Session,
    transaction: Transaction,
    table: Table,
    { ignoreUnknown, onDuplicate: onSkip, isNew, alteredFrom }: RecordOptions =
      {},
  ): Promise<RecordWriter> {
    const defaults = await session.bindAlone((binder) =>
      defaultsOf(binder, table.columns)
    );
    const rows = new RowBuilder(table, defaults, { ignoreUnknown });
    const snapshot = table.primaryKey && !isNew
      ? await session.snapshot([table])
      : undefined;
    const stored = alteredFrom ?? table;
    if (snapshot && !isSame(snapshot.catalog.table(table), stored)) {
      throw new Overtaken(labelOf(table));
    }
    const seen = snapshot?.table(table);
    const to = { transaction, table, budget: session.budget };
    const sink = seen && onSkip
      ? new ConflictWriter({ ...to, seen }, { onSkip })
      : new TableWriter({ ...to, seen });
    return new RecordWriter(table, transaction, rows, sink);
  }

  /** Whether `flush` is due. */
  get isFull(): boolean {
    return this.rows.length >= BATCH_ROWS;
  }

  /** The error for a key that another commit took first, if one did. */
  get clash(): MsqlError | undefined {
    return this.sink instanceof TableWriter ? this.sink.clash : undefined;
  }

  /** For rows that are in columns already, with their defaults filled in. */
  add(rows: Batch): Promise<void> {
    return this.sink.add(rows);
  }

  async flush(): Promise<void> {
    if (this.rows.length > 0) await this.sink.add(this.rows.take());
  }

  /** Gives the number of rows that the transaction now holds. */
  async finish(): Promise<number> {
    await this.flush();
    return await this.sink.finish();
  }
}

function isSame(now: Table | undefined, before: Table): boolean {
  return now?.id === before.id && now.edition === before.edition;
}

/**
 * Runs `write`, which fills a writer and commits. It starts from the catalog
 * last seen, and runs again if it fails on a table that has since changed.
 */
export async function writeRecords<Result>(
  session: Session,
  name: string,
  options: RecordOptions,
  write: (writer: RecordWriter) => Promise<Result>,
): Promise<Result> {
  return await untilCommitted(session, async (transaction) => {
    const table = await session.table(name, findWritable);
    if (!options.isCurrent) transaction.dependOnEdition(table);
    try {
      return await write(
        await RecordWriter.open(session, transaction, table, options),
      );
    } catch (error) {
      if (!(error instanceof MsqlError) || isFinal(error)) throw error;
      const now = (await session.currentCatalog()).table(table);
      throw isSame(now, table) ? error : new Overtaken(labelOf(table));
    }
  });
}

// After a failure of the store, the rows may be there already.
function isFinal({ code }: MsqlError): boolean {
  return ["storage_failure", "closed", "aborted", "timeout"].includes(code);
}
