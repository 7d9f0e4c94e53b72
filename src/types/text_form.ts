// Every type as text and back: what `x::str` writes and `'…'::type` reads.
import { decodeUtf8, encodeUtf8 } from "./bytes.ts";
import {
  type DataType,
  endTypeOf,
  familyOf,
  type IntegerType,
  type RangeType,
  type SpatialType,
} from "./data_type.ts";
import { MsqlError, quoted } from "./error.ts";
import { formatFloat, shortestF32 } from "./float.ts";
import type { Geometry } from "./geometry/geometry.ts";
import { readWkt } from "./geometry/wkt_reader.ts";
import { writeWkt } from "./geometry/wkt_writer.ts";
import { boundsOf, canonical } from "./int64.ts";
import {
  formatInstant,
  formatPeriod,
  parseInstant,
  parsePeriod,
  secondsToMicros,
  wholeSeconds,
} from "./time.ts";
import type { Int64, Range, Value } from "./value.ts";

/** Writes a value that is not NULL. */
export function writerOf(type: DataType): (value: Value) => string {
  switch (familyOf(type)) {
    case "float":
      return type === "f32"
        ? (value) => formatFloat(shortestF32(value as number))
        : (value) => formatFloat(value as number);
    case "instant":
      return type === "ts"
        ? (value) => formatInstant(value as Int64, " ")
        : (value) => formatInstant(secondsToMicros(value as number), " ");
    case "period":
      return (value) => formatPeriod(value as Int64);
    case "bytes":
      return (value) => decodeUtf8(value as string);
    case "range": {
      const write = writerOf(endTypeOf(type as RangeType));
      return (value) => `[${(value as Range).map(write).join(", ")}]`;
    }
    case "spatial":
      return (value) => writeWkt(value as Geometry, type as SpatialType);
    default:
      return String;
  }
}

/** Reads text, and throws unless it names a value that fits the type. */
export function readerOf(type: DataType): (text: string) => Value {
  switch (familyOf(type)) {
    case "bool":
      return readBool;
    case "integer":
      return integerReader(type as IntegerType);
    case "float":
      return (text) => readFloat(text, type);
    case "instant":
      return type === "ts"
        ? parseInstant
        : (text) => wholeSeconds(parseInstant(text));
    case "period":
      return parsePeriod;
    case "text":
      return (text) => text;
    case "bytes":
      return encodeUtf8;
    case "range":
      return rangeReader(type as RangeType);
    case "spatial":
      return (text) => readWkt(text, type as SpatialType);
  }
}

export function doesNotFit(shown: string, type: DataType): MsqlError {
  const hint = familyOf(type) === "integer"
    ? `it holds whole numbers from ${
      boundsOf(type as IntegerType).join(" to ")
    }`
    : undefined;
  return new MsqlError("out_of_range", `${shown} does not fit ${type}`, {
    hint,
  });
}

function isNot(what: string, text: string, hint?: string): MsqlError {
  return new MsqlError("invalid_value", `${quoted(text)} is not ${what}`, {
    hint,
  });
}

function readBool(text: string): boolean {
  if (/^(true|t|yes|on|1)$/i.test(text.trim())) return true;
  if (/^(false|f|no|off|0)$/i.test(text.trim())) return false;
  throw isNot("a bool", text, "write true or false");
}

function integerReader(type: IntegerType): (text: string) => Int64 {
  const [least, greatest] = boundsOf(type);
  return (text) => {
    const digits = /^([+-]?\d+)(?:\.0*)?$/.exec(text.trim())?.[1];
    if (digits === undefined) throw isNot("an integer", text);
    const near = Number(digits) + 0;
    const value = Number.isSafeInteger(near) || Math.abs(near) > 2 ** 65
      ? near
      : canonical(BigInt(digits));
    if (value < least || value > greatest) throw doesNotFit(quoted(text), type);
    return value;
  };
}

function readFloat(text: string, type: DataType): number {
  const trimmed = text.trim();
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(trimmed)) {
    const value = type === "f32" ? Math.fround(+trimmed) : +trimmed;
    if (!Number.isFinite(value)) throw doesNotFit(quoted(text), type);
    return value;
  }
  if (/^nan$/i.test(trimmed)) return NaN;
  if (!/^[+-]?inf(inity)?$/i.test(trimmed)) throw isNot("a number", text);
  return trimmed.startsWith("-") ? -Infinity : Infinity;
}

function rangeReader(type: RangeType): (text: string) => Range {
  const read = readerOf(endTypeOf(type));
  return (text) => {
    const ends = /^\[([^,]*),([^,]*)[\])]$/.exec(text.trim());
    if (!ends) throw isNot("a range", text, "write it as [start, end]");
    const readEnd = (end: string): Int64 =>
      read(end.trim().replace(/^"(.*)"$/, "$1")) as Int64;
    return [readEnd(ends[1]!), readEnd(ends[2]!)];
  };
}
