// Runs parsed statements, one after another.
import type { Statement } from "../sql/statement_syntax.ts";
import { MsqlError } from "../types/error.ts";
import type { Rows } from "../types/result.ts";
import { change } from "./change.ts";
import { describe } from "./describe.ts";
import { explain } from "./explain.ts";
import { insert } from "./insert.ts";
import { alter } from "./schema/alter.ts";
import { createTable, createTableAs, createView } from "./schema/create.ts";
import { drop } from "./schema/drop.ts";
import { select } from "./select.ts";
import type { Session } from "./session.ts";
import { vacuum } from "./vacuum.ts";

/** Refuses all the statements if any of them would write. */
export function requireReadOnly(statements: readonly Statement[]): void {
  const reading: Statement["kind"][] = ["query", "describe", "explain"];
  const writer = statements.find(({ kind }) => !reading.includes(kind));
  if (!writer) return;
  const reason = "this statement writes, but only reading is allowed";
  throw new MsqlError("read_only", reason, { offset: writer.offset });
}

/** Yields the last statement's rows, in one batch or more. */
export async function* runAll(
  session: Session,
  statements: readonly Statement[],
): AsyncGenerator<Rows> {
  const last = statements.at(-1);
  if (!last) throw new MsqlError("syntax_error", "the SQL has no statement");
  for (const statement of statements) {
    await session.budget.pause();
    try {
      for await (const rows of run(session, statement)) {
        if (statement === last) yield rows;
      }
    } catch (error) {
      const isPlaceless = error instanceof MsqlError &&
        error.code === "duplicate_key";
      throw isPlaceless ? error.at(statement.offset) : error;
    } finally {
      session.release();
    }
  }
}

async function* run(
  session: Session,
  statement: Statement,
): AsyncGenerator<Rows> {
  switch (statement.kind) {
    case "query":
      return yield* select(session, statement.query);
    case "describe":
      return yield describe(await session.currentCatalog(), statement);
    case "explain":
      return yield await explain(session, statement);
    case "insert":
      session.rowsWritten += await insert(session, statement);
      break;
    case "update":
    case "delete":
      session.rowsWritten += await change(session, statement);
      break;
    case "create_table_as":
      session.rowsWritten += await createTableAs(session, statement);
      break;
    case "create_table":
      await createTable(session, statement);
      break;
    case "create_view":
      await createView(session, statement);
      break;
    case "alter_table":
      await alter(session, statement);
      break;
    case "drop":
      await drop(session, statement);
      break;
    case "vacuum":
      await vacuum(session, statement);
      break;
  }
  yield { columns: [], rows: [] };
}
