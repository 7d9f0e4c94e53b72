// CREATE TABLE and CREATE VIEW.
import { checkCount } from "../planner/binder/binder.ts";
import { invalidQuery, isNamed, spell } from "../planner/binder/scope.ts";
import { renamed } from "../planner/binder/sources.ts";
import { qualify } from "../planner/binder/tables.ts";
import type * as sql from "../sql/syntax.ts";
import type { TableDefinition } from "../storage/schema.ts";
import { MsqlError, quoted } from "../types/error.ts";
import type { Session } from "./session.ts";

const FUNCTION_NAMESPACES = ["const", "map"];

type Creation = sql.CreateTable | sql.CreateView;

function definitionOf(
  { path }: Creation,
  columns: readonly sql.ColumnDeclaration[],
): TableDefinition {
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

export function createTable(
  session: Session,
  statement: sql.CreateTable,
): Promise<void> {
  return create(session, statement, definitionOf(statement, statement.columns));
}

export async function createView(
  session: Session,
  statement: sql.CreateView,
): Promise<void> {
  const { query, text, path, columns: names } = statement;
  // A view outlives the call, so it cannot use the call's parameters.
  const { bound } = await session.bind((binder) => binder.query(query), []);
  const columns = renamed(bound.columns, { name: path.at(-1)!, columns: names })
    .map(({ name, type }, i) => ({
      name: { text: name, offset: names[i]?.offset ?? query.offset },
      type,
      nullable: true,
    }));
  await create(session, statement, {
    ...definitionOf(statement, columns),
    query: text,
  });
}

async function create(
  session: Session,
  statement: Creation,
  definition: TableDefinition,
): Promise<void> {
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
