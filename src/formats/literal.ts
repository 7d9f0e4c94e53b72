import { encodeHex } from "@std/encoding/hex";
import {
  type DataType,
  endTypeOf,
  familyOf,
  type RangeType,
} from "../types/data_type.ts";
import { formatFloat } from "../types/float.ts";
import type { Cell } from "../types/value.ts";

// Characters that would break a line, steer a terminal or reorder the text.
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

const SHORT_ESCAPES: Record<string, string> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};

/** The MSQL literal that reads back as `cell`. */
export function toLiteral(cell: Cell, type: DataType): string {
  if (cell === null) return "NULL";
  switch (familyOf(type)) {
    case "bool":
    case "integer":
      return String(cell);
    case "float":
      return Number.isFinite(cell) ? bare(cell, type) : `${type} '${cell}'`;
    case "period":
      return `${cell}::timeperiod`;
    case "text":
      return textLiteral(cell as string);
    case "bytes":
      return `x'${encodeHex(cell as Uint8Array)}'`;
    case "instant":
      return `${type} '${bare(cell, type)}'`;
    case "spatial":
      return `${type} ${textLiteral(cell as string)}`;
    case "range": {
      const endType = endTypeOf(type as RangeType);
      const ends = (cell as Cell[]).map((end) => bare(end, endType));
      return `${type} '[${ends.join(", ")}]'`;
    }
  }
}

/** Spells out the characters that a terminal must not be given. */
export function escapeUnprintable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16).padStart(4, "0");
    return SHORT_ESCAPES[character] ?? `\\u${code}`;
  });
}

/** A number or an instant, without its type or quotes. */
function bare(cell: Cell, type: DataType): string {
  switch (familyOf(type)) {
    case "instant":
      return (cell as string).replace("T", " ").replace("Z", "");
    case "float":
      return formatFloat(cell as number);
    default:
      return String(cell);
  }
}

function textLiteral(text: string): string {
  const body = text.replaceAll("'", "''");
  if (body.search(UNPRINTABLE) < 0) return `'${body}'`;
  return `E'${escapeUnprintable(body.replaceAll("\\", "\\\\"))}'`;
}
