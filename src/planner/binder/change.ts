// UPDATE, DELETE and ON CONFLICT, as queries over the rows that they change.
import type * as sql from "../../sql/statement_syntax.ts";
import type { Expression as Condition } from "../../sql/syntax.ts";
import { ROW_NUMBER, type Table } from "../../storage/schema.ts";
import { quoted } from "../../types/error.ts";
import type { Value } from "../../types/value.ts";
import { passOn } from "../expressions.ts";
import type { Plan, Variable } from "../plan.ts";
import { filter, project } from "../plans.ts";
import { assign, bindDefault } from "./assignment.ts";
import { type Binder, type BoundQuery, sourceColumns } from "./binder.ts";
import { bindCondition } from "./expressions.ts";
import { bindJoin, type Relation } from "./joins.ts";
import { invalidQuery, Scope, type ScopeColumn } from "./scope.ts";
import { bindFrom } from "./sources.ts";
import { findColumns, findWritable, written } from "./tables.ts";

/** Its columns are the new row, if there is one, then the old row's number. */
export interface BoundChange extends BoundQuery {
  readonly table: Table;
  /** The new row may have a key that is not free. */
  readonly changesKey: boolean;
}

export interface Upsert {
  readonly changesKey: boolean;
  /** Each pair holds a stored row, its number, and the row that met it. */
  changeOf(pairs: readonly (readonly Value[])[]): BoundQuery;
}

export type OnConflict = "nothing" | Upsert;

export function bindChange(binder: Binder, change: sql.Change): BoundChange {
  const table = findWritable(binder.environment.catalog, change.path);
  binder.tables.add(table);
  const columns = sourceColumns(binder, [...table.columns, ROW_NUMBER]);
  let rows: Relation = {
    plan: { kind: "scan", table, columns, bounds: [] },
    columns: named(columns.slice(0, -1), qualifierOf(table, change)),
  };
  if (change.from) {
    const { path, from: right } = change;
    const context = { binder, scope: new Scope(), clause: "FROM" };
    const left = { kind: "table", path } as const;
    rows = bindJoin(
      { kind: "join", type: "inner", left, right, offset: path[0]!.offset },
      rows,
      bindFrom(binder, right, context.scope),
      context,
    );
  }
  const bound = bindClauses(binder, table, change, rows.columns, columns);
  return { table, changesKey: bound.changesKey, ...bound.over(rows.plan) };
}

export function bindOnConflict(
  binder: Binder,
  table: Table,
  insert: sql.Insert,
): OnConflict | undefined {
  const { onConflict } = insert;
  if (!onConflict) return undefined;
  const isUpdate = onConflict.assignments.length > 0;
  if (isUpdate || onConflict.columns.length > 0) requireKey(table, onConflict);
  if (!isUpdate) return table.primaryKey && "nothing";
  const width = table.columns.length;
  const shape = [...table.columns, ROW_NUMBER, ...table.columns];
  const columns = sourceColumns(binder, shape);
  const visible = [
    ...named(columns.slice(0, width), qualifierOf(table, insert)),
    ...named(columns.slice(width + 1), ["excluded"])
      .map((column) => ({ ...column, merged: true })),
  ];
  const bound = bindClauses(binder, table, onConflict, visible, columns);
  return {
    changesKey: bound.changesKey,
    changeOf: (rows) => bound.over({ kind: "values", columns, rows }),
  };
}

function requireKey(table: Table, { columns, offset }: sql.OnConflict): void {
  const { primaryKey } = table;
  if (!primaryKey) {
    const reason = `table ${quoted(written(table))} has no PRIMARY KEY`;
    throw invalidQuery(`${reason} to conflict on`, offset);
  }
  const listed = findColumns(table.columns, columns);
  const isKey = listed.length === primaryKey.length &&
    listed.every(({ name }) => primaryKey.includes(name));
  if (listed.length === 0 || isKey) return;
  throw invalidQuery(
    "ON CONFLICT must name the PRIMARY KEY",
    columns[0]!.offset,
    `write ON CONFLICT (${primaryKey.map(quoted).join(", ")})`,
  );
}

function qualifierOf(table: Table, { alias }: sql.Target): string[] {
  return alias ? [alias.text] : [table.namespace, table.name];
}

function named(
  columns: readonly Variable[],
  qualifier: readonly string[],
): ScopeColumn[] {
  return columns.map(({ id, type, name }) => ({ id, type, name, qualifier }));
}

/** Binds SET and WHERE. `old` begins with the stored row and its number. */
function bindClauses(
  binder: Binder,
  table: Table,
  { assignments, where }: { assignments: sql.Assignment[]; where?: Condition },
  visible: readonly ScopeColumn[],
  old: readonly Variable[],
): { changesKey: boolean; over(input: Plan): BoundQuery } {
  const context = { binder, scope: new Scope(visible), clause: "SET" };
  const targets = findColumns(table.columns, assignments.map((a) => a.column));
  const row = targets.length === 0 ? [] : table.columns.map((column, i) => {
    const assignment = assignments[targets.indexOf(column)];
    if (!assignment) return passOn(old[i]!);
    const value = assignment.value === "default"
      ? bindDefault(binder, column, assignment.column.offset)
      : assign(binder.expression(assignment.value, context), column);
    return binder.definition(column.name, value);
  });
  const conditions = where
    ? [bindCondition(where, { ...context, clause: "WHERE" })]
    : [];
  const columns = [...row, passOn(old[table.columns.length]!)];
  // A row that is given more time may have expired, and lost its key, meanwhile.
  const changesKey = targets.some(({ name }) =>
    table.primaryKey?.includes(name) ||
    (name === table.time && table.retention !== undefined)
  );
  return {
    changesKey,
    over: (input) => ({
      plan: project(filter(input, conditions), columns),
      columns,
    }),
  };
}
