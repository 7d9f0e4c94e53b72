import { invalidQuery, spell } from "../../planner/binder/scope.ts";
import { findTable, qualify } from "../../planner/binder/tables.ts";
import type { Drop } from "../../sql/statement_syntax.ts";
import type { Catalog, Table } from "../../storage/schema.ts";
import { quoted } from "../../types/error.ts";
import type { Session } from "../session.ts";
import { untilCommitted } from "../writing/attempts.ts";
import { requireViewsIntact, supposing } from "./views.ts";

export function drop(session: Session, statement: Drop): Promise<void> {
  return untilCommitted(session, async (transaction) => {
    const { bound: tables, snapshot } = await session.bind((binder) =>
      droppedBy(statement, binder.environment.catalog)
    );
    if (tables.length === 0) return;
    transaction.dependOn(snapshot.catalog);
    for (const table of tables) transaction.dropTable(table);
    await transaction.commit();
  });
}

function droppedBy(
  { paths, subject, ifExists }: Drop,
  catalog: Catalog,
): Table[] {
  const found = new Set<Table>();
  for (const path of paths) {
    // Looked up directly, since `findTable` refuses one that is damaged.
    const listed = catalog.table(qualify(path));
    if (ifExists && !listed) continue;
    const table = listed ?? findTable(catalog, path);
    const kind = table.query === undefined ? "table" : "view";
    if (kind !== subject) {
      const reason = `${quoted(spell(path))} is a ${kind}, not a ${subject}`;
      const hint = `write DROP ${kind.toUpperCase()}`;
      throw invalidQuery(reason, path[0]!.offset, hint);
    }
    found.add(table);
  }
  const tables = [...found];
  requireViewsIntact(catalog, supposing(catalog, tables), paths[0]![0]!.offset);
  return tables;
}
