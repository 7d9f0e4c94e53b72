// Runs parsed statements, one after another.
import type { Statement } from "../sql/syntax.ts";
import { MsqlError } from "../types/error.ts";
import type { Rows } from "../types/result.ts";
import { createTable, createView } from "./create.ts";
import { describe } from "./describe.ts";
import { explain } from "./explain.ts";
import { insert } from "./insert.ts";
import { select } from "./select.ts";
import type { Session } from "./session.ts";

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
    for await (const rows of run(session, statement)) {
      if (statement === last) yield rows;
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
      await insert(session, statement);
      break;
    case "create_view":
      await createView(session, statement);
      break;
    case "create_table":
      await createTable(session, statement);
      break;
  }
  yield { columns: [], rows: [] };
}
