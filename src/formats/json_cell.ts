import { decodeBase64, encodeBase64 } from "@std/encoding/base64";
import {
  type DataType,
  endTypeOf,
  familyOf,
  type RangeType,
} from "../types/data_type.ts";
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

/** The inverse of `toJsonCell`. */
export function fromJsonCell(value: JsonValue, type: DataType): Cell {
  if (Array.isArray(value)) {
    const endType = endTypeOf(type as RangeType);
    return [fromJsonCell(value[0]!, endType), fromJsonCell(value[1]!, endType)];
  }
  if (typeof value !== "string") return value;
  switch (familyOf(type)) {
    case "integer":
      return BigInt(value);
    case "float":
      return Number(value);
    case "bytes":
      return decodeBase64(value);
    default:
      return value;
  }
}
