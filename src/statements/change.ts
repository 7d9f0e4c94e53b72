// UPDATE and DELETE. An updated row is deleted, and its successor appended.
import { bindChange } from "../planner/binder/change.ts";
import { qualify } from "../planner/binder/tables.ts";
import type { Change } from "../sql/statement_syntax.ts";
import type { Session } from "./session.ts";
import { inTurn, untilCommitted } from "./writing/attempts.ts";
import { TableWriter } from "./writing/table_writer.ts";

export function change(session: Session, statement: Change): Promise<number> {
  const write = () =>
    untilCommitted(session, async (transaction) => {
      const { bound, snapshot } = await session.bind((binder) =>
        bindChange(binder, statement)
      );
      const { table, changesKey } = bound;
      const seen = snapshot.table(table);
      const to = { transaction, table, seen, budget: session.budget };
      const writer = new TableWriter(to, changesKey);
      for await (const batch of session.prepare(bound, snapshot).batches) {
        await writer.change(batch);
      }
      const count = await writer.finish();
      if (count > 0) await transaction.commit();
      return count;
    });
  return inTurn(session, qualify(statement.path), write);
}
