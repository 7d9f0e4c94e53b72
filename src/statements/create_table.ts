import { checkCount } from "../planner/binder/grouping.ts";
import { invalidQuery, isNamed, spell } from "../planner/binder/scope.ts";
import { qualify } from "../planner/binder/tables.ts";
import type * as sql from "../sql/syntax.ts";
import type { TableDefinition } from "../storage/schema.ts";
import { MsqlError, quoted } from "../types/error.ts";
import type { Session } from "./session.ts";

const FUNCTION_NAMESPACES = ["const", "map"];

function definitionOf({ path, columns }: sql.CreateTable): TableDefinition {
  const { offset } = path[0]!;
  const name = qualify(path);
  if (FUNCTION_NAMESPACES.some((kept) => isNamed(kept, name.namespace))) {
    const reason = `the namespace ${quoted(name.namespace)} is for functions`;
    throw invalidQuery(reason, offset);
  }
  // Routes and the library name a table as "namespace.table", with no quotes.
  if (path.some(({ text }) => text.includes("."))) {
    const reason = `a part of ${quoted(spell(path))} has a dot in it`;
    throw invalidQuery(reason, offset, 'quote each part: "namespace"."table"');
  }
  checkCount("columns", columns, offset);
  const seen = new Set<string>();
  for (const { name: { text, offset } } of columns) {
    if (seen.has(text.toLowerCase())) {
      throw invalidQuery(`column ${quoted(text)} is declared twice`, offset);
    }
    seen.add(text.toLowerCase());
  }
  return {
    ...name,
    columns: columns.map((c) => ({ ...c, name: c.name.text })),
  };
}

export async function createTable(
  session: Session,
  statement: sql.CreateTable,
): Promise<void> {
  const definition = definitionOf(statement);
  const transaction = session.store.begin();
  try {
    transaction.createTable(definition);
    await transaction.commit();
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    if (error.code === "already_exists" && statement.ifNotExists) return;
    throw error.at(statement.path[0]!.offset);
  } finally {
    await transaction.abandon();
  }
}
