// VALUES lists.
import type * as sql from "../../sql/syntax.ts";
import type { Column } from "../../types/result.ts";
import type { Value } from "../../types/value.ts";
import { areAllNull, bareNull, unify } from "../coercion.ts";
import { define } from "../expressions.ts";
import { fold } from "../folding.ts";
import type { Expression, Plan } from "../plan.ts";
import { ONE_ROW, project } from "../plans.ts";
import {
  type Binder,
  type BoundQuery,
  checkCount,
  sourceColumns,
} from "./binder.ts";
import { invalidQuery, type Scope } from "./scope.ts";

export function bindRows(
  binder: Binder,
  { rows, offset }: sql.Values,
  scope: Scope,
  width = rows[0]!.length,
): Expression[][] {
  checkCount("columns", rows[0]!, offset);
  const context = { binder, scope, clause: "VALUES" };
  return rows.map((row) => {
    if (row.length !== width) {
      const reason = `this row has ${row.length} value(s), not ${width}`;
      throw invalidQuery(reason, row[0]!.offset);
    }
    return row.map((cell) => binder.expression(cell, context));
  });
}

export function bindValues(
  binder: Binder,
  node: sql.Values,
  scope: Scope,
): BoundQuery {
  const rows = bindRows(binder, node, scope);
  const given = rows[0]!.map((_, i) => rows.map((row) => row[i]!));
  const typed = given.map((cells) =>
    unify(cells, (a, b) => `a column of VALUES cannot hold both ${a} and ${b}`)
  );
  const { plan, columns } = planRows(
    binder,
    typed.map((cells, i) => ({ name: `column${i + 1}`, type: cells[0]!.type })),
    rows.map((_, row) => typed.map((cells) => cells[row]!)),
  );
  return {
    plan,
    columns: columns.map((column, i) =>
      areAllNull(given[i]!)
        ? { ...column, open: bareNull(node.offset) }
        : column
    ),
  };
}

/** Runs of constant rows become data; any other row is computed by itself. */
export function planRows(
  binder: Binder,
  shape: readonly Column[],
  rows: readonly (readonly Expression[])[],
): BoundQuery {
  const columns = sourceColumns(binder, shape);
  const inputs: Plan[] = [];
  let run: Value[][] | undefined;
  for (const row of rows) {
    const cells = row.map((cell) => fold(cell));
    if (cells.every((cell) => cell.kind === "constant")) {
      if (!run) inputs.push({ kind: "values", columns, rows: run = [] });
      run.push(cells.map(({ value }) => value));
    } else {
      run = undefined;
      inputs.push(
        project(ONE_ROW, cells.map((c, i) => define(columns[i]!, c))),
      );
    }
  }
  return {
    plan: inputs.length === 1 ? inputs[0]! : { kind: "union", inputs, columns },
    columns,
  };
}
