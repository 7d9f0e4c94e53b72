import type { Column } from "../types/result.ts";
import type { Cell } from "../types/value.ts";
import { toJsonCell } from "./json_cell.ts";
import type { Writer } from "./writer.ts";

// Other separators and outer spaces too, so that no reader has to guess.
const NEEDS_QUOTES = /^$|^\s|\s$|[",;|\t\r\n]/;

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

function line(cells: readonly Cell[]): string {
  return `${cells.map(field).join(",")}\n`;
}

function field(cell: Cell): string {
  const value = toJsonCell(cell);
  if (value === null) return "";
  const text = Array.isArray(value) ? `[${value.join(", ")}]` : String(value);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
