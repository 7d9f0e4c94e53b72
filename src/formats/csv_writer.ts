import { familyOf } from "../types/data_type.ts";
import type { Column } from "../types/result.ts";
import type { Cell } from "../types/value.ts";
import { toJsonCell } from "./json_cell.ts";
import type { Writer } from "./writer.ts";

// Other separators and outer spaces too, so that no reader has to guess.
const NEEDS_QUOTES = /^$|^\s|\s$|[",;|\t\r\n]/;

// A signed number is no formula.
const FORMULA = /^(?![+-]\d+(\.\d+)?$)(\s*[=+@-]|[\t\r])/;

/** CSV with a header. NULL is an empty field, and empty text is `""`. */
export function csvWriter(columns: readonly Column[]): Writer {
  let header = line(columns.map(({ name }) => name));
  const write: Writer["write"] = (rows) => {
    const text = header + rows.map(line).join("");
    header = "";
    return text;
  };
  return { write, end: () => write([]) };
}

/** Like `csvWriter`, with `'` before text that a spreadsheet would run. */
export function spreadsheetCsvWriter(columns: readonly Column[]): Writer {
  const isText = columns.map(({ type }) => familyOf(type) === "text");
  const { write, end } = csvWriter(
    columns.map((column) => ({ ...column, name: inert(column.name) })),
  );
  const guard = (cell: Cell, i: number): Cell =>
    isText[i] && cell !== null ? inert(cell as string) : cell;
  return { write: (rows) => write(rows.map((row) => row.map(guard))), end };
}

function inert(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

function line(cells: readonly Cell[]): string {
  return `${cells.map(field).join(",")}\n`;
}

function field(cell: Cell): string {
  const value = toJsonCell(cell);
  if (value === null) return "";
  const text = Array.isArray(value) ? `[${value.join(", ")}]` : String(value);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
