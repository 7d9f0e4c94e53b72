// A value on its way into a column: its conversion, NOT NULL and DEFAULT.
import { parseDefault } from "../../sql/parser.ts";
import type * as sql from "../../sql/syntax.ts";
import type { ColumnDefinition } from "../../storage/schema.ts";
import { assignmentOf, type Conversion } from "../../types/cast.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import {
  adaptedPoint,
  castHint,
  converted,
  fill,
  isOpen,
} from "../coercion.ts";
import { fold } from "../folding.ts";
import type { Expression } from "../plan.ts";
import type { Binder } from "./binder.ts";
import { Scope } from "./scope.ts";

/** The column's DEFAULT, or NULL. Its errors point at `offset`. */
export function defaultOf(
  column: ColumnDefinition,
  offset: number,
): sql.Expression {
  return column.default === undefined
    ? { kind: "null", offset }
    : parseDefault(column.default, offset);
}

export function bindDefault(
  binder: Binder,
  column: ColumnDefinition,
  offset: number,
): Expression {
  const context = { binder, scope: new Scope(), clause: "DEFAULT" };
  return assign(binder.expression(defaultOf(column, offset), context), column);
}

export function assign(
  value: Expression,
  column: ColumnDefinition,
): Expression {
  const { type } = column;
  const stored = isOpen(value)
    ? fill(value, type)
    : convert(fold(adaptedPoint(value, type) ?? value), column);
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
