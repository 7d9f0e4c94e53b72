// CREATE TABLE and CREATE VIEW.
import { StatementBinder } from "../../planner/binder/bind.ts";
import {
  type Binder,
  type BoundQuery,
  checkCount,
} from "../../planner/binder/binder.ts";
import { invalidQuery, isNamed, spell } from "../../planner/binder/scope.ts";
import { renamed } from "../../planner/binder/sources.ts";
import { findColumns } from "../../planner/binder/tables.ts";
import type * as sql from "../../sql/statement_syntax.ts";
import type { Path } from "../../sql/syntax.ts";
import type { Table, TableDefinition } from "../../storage/schema.ts";
import type { Transaction } from "../../storage/transaction.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { checkComparable } from "../../types/order.ts";
import type { Session } from "../session.ts";
import { untilCommitted } from "../writing/attempts.ts";
import { TableWriter } from "../writing/table_writer.ts";
import { declare, newName, withOptions } from "./definition.ts";
import { requireViewsIntact, supposing } from "./views.ts";

function definitionOf(
  binder: Binder,
  path: Path,
  columns: readonly sql.ColumnDeclaration[],
): TableDefinition {
  const name = newName(path);
  checkCount("columns", columns, path[0]!.offset);
  const seen = new Set<string>();
  for (const { name: { text, offset } } of columns) {
    if (seen.has(text.toLowerCase())) {
      throw invalidQuery(`column ${quoted(text)} is declared twice`, offset);
    }
    seen.add(text.toLowerCase());
  }
  return { ...name, columns: columns.map((c) => declare(binder, c).column) };
}

/** A definition with the columns of the statement's query. */
function shapedAs(
  binder: Binder,
  { path, query, columns: names }: sql.CreateView | sql.CreateTableAs,
  bound: BoundQuery,
): TableDefinition {
  const columns = renamed(bound.columns, { name: path.at(-1)!, columns: names })
    .map(({ name, type }, i) => ({
      name: { text: name, offset: names[i]?.offset ?? query.offset },
      type,
      nullable: true,
    }));
  return definitionOf(binder, path, columns);
}

export function createTable(
  session: Session,
  statement: sql.CreateTable,
): Promise<number> {
  return create(session, statement, async (transaction) => {
    const { bound } = await session.bind((binder) => {
      const plain = definitionOf(binder, statement.path, statement.columns);
      const key = findColumns(plain.columns, statement.primaryKey);
      for (const column of key) checkComparable(column, "make a key of");
      const columns = plain.columns
        .map((c) => key.includes(c) ? { ...c, nullable: false } : c);
      const primaryKey = key.length > 0 ? key.map((c) => c.name) : undefined;
      const keyed = { ...plain, columns, primaryKey };
      return withOptions(binder, keyed, statement.options);
    });
    transaction.createTable(bound);
    return 0;
  });
}

export function createTableAs(
  session: Session,
  statement: sql.CreateTableAs,
): Promise<number> {
  return create(session, statement, async (transaction) => {
    const { bound: { query, definition }, snapshot } = await session.bind(
      (binder) => {
        const query = binder.query(statement.query);
        const shape = shapedAs(binder, statement, query);
        const definition = withOptions(binder, shape, statement.options);
        return { query, definition };
      },
    );
    const table = transaction.createTable(definition);
    // The commit is going to refuse the name, so the query need not run.
    if (snapshot.catalog.table(table)) {
      transaction.dependOn(snapshot.catalog);
      return 0;
    }
    const { budget } = session;
    const writer = new TableWriter({ transaction, table, budget });
    for await (const batch of session.prepare(query, snapshot).batches) {
      await writer.add(batch);
    }
    return await writer.finish();
  });
}

export function createView(
  session: Session,
  statement: sql.CreateView,
): Promise<number> {
  return create(session, statement, async (transaction) => {
    // A view outlives the call, so it cannot use the call's parameters.
    const { bound: { view, old }, snapshot } = await session.bind((binder) => {
      const view = shapedAs(binder, statement, binder.query(statement.query));
      const old = statement.orReplace && binder.environment.catalog.table(view);
      if (old) requireReplaceable(binder, statement, old, view);
      return { view, old };
    }, []);
    transaction.dependOn(snapshot.catalog);
    if (old) transaction.dropTable(old);
    transaction.createTable({ ...view, query: statement.text });
    return 0;
  });
}

function requireReplaceable(
  { environment }: Binder,
  { path, query }: sql.CreateView,
  old: Table,
  view: TableDefinition,
): void {
  const { offset } = path[0]!, name = quoted(spell(path));
  if (old.query === undefined) {
    throw invalidQuery(`${name} is a table, not a view`, offset);
  }
  const lost = old.columns.find(({ name, type }, i) =>
    view.columns[i]?.type !== type || !isNamed(view.columns[i].name, name)
  );
  if (lost) {
    const column = `${quoted(lost.name)} ${lost.type}`;
    const reason = `the view ${name} must keep its column ${column} in place`;
    throw invalidQuery(
      reason,
      offset,
      "add new columns last, or drop it first",
    );
  }
  // Taken for a table, the view hides its query and shows who reads it.
  const asTable = ({ columns }: TableDefinition) =>
    supposing(environment.catalog, [old], [{
      ...old,
      query: undefined,
      columns: columns.map((column, id) => ({ ...column, id })),
    }]);
  const binder = new StatementBinder({ ...environment, catalog: asTable(old) });
  binder.query(query);
  if ([...binder.tables].some(({ id }) => id === old.id)) {
    throw invalidQuery(`the view ${name} would read itself`, offset);
  }
  requireViewsIntact(asTable(old), asTable(view), offset);
}

async function create(
  session: Session,
  { path, ifNotExists }: { path: Path; ifNotExists: boolean },
  fill: (transaction: Transaction) => Promise<number>,
): Promise<number> {
  try {
    return await untilCommitted(session, async (transaction) => {
      const rows = await fill(transaction);
      await transaction.commit();
      return rows;
    });
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    if (error.code === "already_exists" && ifNotExists) return 0;
    throw error.at(path[0]!.offset);
  }
}
