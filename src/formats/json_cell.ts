import { encodeBase64 } from "@std/encoding/base64";
import type { Cell } from "../types/value.ts";

/** A cell as JSON can hold it. */
export type JsonValue = boolean | number | string | JsonValue[] | null;

/** Gives the cells that JSON has no exact form for as text. */
export function toJsonCell(cell: Cell): JsonValue {
  switch (typeof cell) {
    case "number":
      return Number.isFinite(cell) ? cell : String(cell);
    case "bigint":
      return String(cell);
    case "object":
      if (cell instanceof Uint8Array) return encodeBase64(cell);
      return cell && cell.map(toJsonCell);
    default:
      return cell;
  }
}
