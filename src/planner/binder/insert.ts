// INSERT, as a query that gives whole rows of its table.
import type * as sql from "../../sql/syntax.ts";
import type { ColumnDefinition, Table } from "../../storage/schema.ts";
import { assignmentOf, type Conversion } from "../../types/cast.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { castHint, converted, fill, isOpen } from "../coercion.ts";
import { constant } from "../expressions.ts";
import { fold } from "../folding.ts";
import type { Expression } from "../plan.ts";
import { project } from "../plans.ts";
import type { Binder, BoundQuery } from "./binder.ts";
import { invalidQuery, isNamed, Scope, unknownColumn } from "./scope.ts";
import { readColumn } from "./subqueries.ts";
import { findTable } from "./tables.ts";
import { bindRows, planRows } from "./values.ts";

export interface BoundInsert extends BoundQuery {
  readonly table: Table;
}

export function bindInsert(binder: Binder, insert: sql.Insert): BoundInsert {
  const table = findTable(binder.environment.catalog, insert.path);
  const targets = targetsOf(insert, table);
  const { query } = insert;
  const positions = table.columns.map((column) => targets.indexOf(column));
  const wholeRow = (given: readonly Expression[]): Expression[] =>
    table.columns.map((column, i) =>
      assign(
        given[positions[i]!] ?? constant(column.type, null, given[0]!.offset),
        column,
      )
    );

  // Each value of a plain list goes straight to its column's type.
  const isPlain = query.with.length + query.orderBy.length === 0 &&
    !query.limit && !query.skip;
  if (query.body.kind === "values" && isPlain) {
    const rows = bindRows(binder, query.body, new Scope(), targets.length);
    return { table, ...planRows(binder, table.columns, rows.map(wholeRow)) };
  }
  const source = binder.query(query, new Scope());
  if (source.columns.length !== targets.length) {
    const reason = `this query gives ${source.columns.length} column(s), ` +
      `not ${targets.length}`;
    throw invalidQuery(reason, query.offset);
  }
  const columns = wholeRow(
    source.columns.map((column) => readColumn(column, query.offset)),
  ).map((value, i) => binder.definition(table.columns[i]!.name, value));
  return { table, plan: project(source.plan, columns), columns };
}

function targetsOf(
  { columns }: sql.Insert,
  table: Table,
): readonly ColumnDefinition[] {
  if (columns.length === 0) return table.columns;
  const targets = new Set<ColumnDefinition>();
  for (const name of columns) {
    const column = table.columns.find((c) => isNamed(c.name, name.text));
    if (!column) throw unknownColumn(name, table.columns.map((c) => c.name));
    if (targets.has(column)) {
      const reason = `column ${quoted(column.name)} is listed twice`;
      throw invalidQuery(reason, name.offset);
    }
    targets.add(column);
  }
  return [...targets];
}

function assign(value: Expression, column: ColumnDefinition): Expression {
  const { type } = column;
  const stored = isOpen(value)
    ? fill(value, type)
    : convert(fold(value), column);
  const isKnown = stored.kind === "constant" && stored.value !== null;
  if (column.nullable || isKnown) return stored;
  return {
    kind: "call",
    name: "NOT_NULL",
    signature: `NOT_NULL(${type})`,
    type,
    args: [stored],
    offset: value.offset,
    acceptsNull: true,
    body: (given) => {
      if (given === null) throw missingValue(column);
      return given!;
    },
  };
}

function convert(value: Expression, column: ColumnDefinition): Expression {
  const { name, type } = column;
  if (value.type === type) return value;
  const conversion = assignmentOf(value.type, type);
  if (!conversion) {
    const reason = `column ${quoted(name)} holds ${type}, not ${value.type}`;
    const details = { offset: value.offset, hint: castHint(value, type) };
    throw new MsqlError("type_mismatch", reason, details);
  }
  const naming: Conversion = (given) => {
    try {
      return conversion(given);
    } catch (error) {
      throw inColumn(error, column);
    }
  };
  const call = converted(value, type, naming, "STORE");
  return call.kind === "call" ? { ...call, total: false } : call;
}

export function missingValue({ name }: ColumnDefinition): MsqlError {
  const reason = `column ${quoted(name)} is NOT NULL, but has no value`;
  return new MsqlError("invalid_value", reason);
}

/** The error of a conversion, with the column that it was for. */
export function inColumn(error: unknown, { name }: ColumnDefinition): unknown {
  if (!(error instanceof MsqlError)) return error;
  const { code, reason, hint } = error;
  return new MsqlError(code, `column ${quoted(name)}: ${reason}`, { hint });
}
