import { type Column, distinctNames } from "../types/result.ts";
import type { Cell } from "../types/value.ts";
import { toJsonCell } from "./json_cell.ts";
import type { Writer } from "./writer.ts";

/** One JSON array, with an object for each row on a line of its own. */
export function jsonWriter(columns: readonly Column[]): Writer {
  const toObject = objectEncoder(columns);
  let written = 0;
  return {
    write: (rows) =>
      rows.map((row) => (written++ ? ",\n  " : "[\n  ") + toObject(row))
        .join(""),
    end: () => written ? "\n]\n" : "[]\n",
  };
}

/** One JSON object a line. */
export function ndjsonWriter(columns: readonly Column[]): Writer {
  const toObject = objectEncoder(columns);
  return {
    write: (rows) => rows.map((row) => `${toObject(row)}\n`).join(""),
    end: () => "",
  };
}

// Built as text, since an object would reorder keys such as "1".
function objectEncoder(columns: readonly Column[]): (row: Cell[]) => string {
  const keys = distinctNames(columns).map((name) => `${JSON.stringify(name)}:`);
  return (row) => {
    const fields = row.map((cell, i) =>
      keys[i] + JSON.stringify(toJsonCell(cell))
    );
    return `{${fields.join(",")}}`;
  };
}
