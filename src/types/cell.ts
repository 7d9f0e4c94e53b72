// The border between callers' values and the engine's.
import { packBytes, unpackBytes } from "./bytes.ts";
import { castOf, numberFitter } from "./cast.ts";
import {
  type DataType,
  endTypeOf,
  familyOf,
  isRangeType,
  isSpatialType,
} from "./data_type.ts";
import { MsqlError, quoted } from "./error.ts";
import { shortestF32 } from "./float.ts";
import { multiply } from "./int64.ts";
import { checkValueLength } from "./limits.ts";
import { readerOf, writerOf } from "./text_form.ts";
import {
  checkedEpoch,
  formatInstant,
  microsToSeconds,
  secondsToMicros,
} from "./time.ts";
import type { Cell, Int64, Range, Value } from "./value.ts";

/** Turns a value that is not NULL into a cell; `undefined` if it is one. */
export function exporterOf(
  type: DataType,
): ((value: Value) => Cell) | undefined {
  switch (type) {
    case "f32":
      return (value) => shortestF32(value as number);
    case "ts":
      return (value) => `${formatInstant(value as Int64, "T")}Z`;
    case "epoch":
      return (value) =>
        `${formatInstant(secondsToMicros(value as number), "T")}Z`;
    case "tp":
      return (value) => microsToSeconds(value as Int64);
    case "bstr":
    case "bsymbol":
      return (value) => unpackBytes(value as string);
  }
  if (isSpatialType(type)) return writerOf(type);
  if (!isRangeType(type)) return undefined;
  const end = exporterOf(endTypeOf(type)) ?? ((value: Value) => value as Cell);
  return (value) => [end((value as Range)[0]), end((value as Range)[1])];
}

/**
 * Gives a caller's value the type, or throws. It takes every cell, in its
 * JSON form too, and also a `Date`, and seconds for a time.
 */
export function importerOf(type: DataType): (input: unknown) => Value {
  const fromText = textImporter(type);
  const fromNumber = numberImporter(type);
  const fromOther = otherImporter(type);
  return (input) => {
    if (input === null || input === undefined) return null;
    const value = typeof input === "number" || typeof input === "bigint"
      ? fromNumber(input)
      : typeof input === "string"
      ? fromText(input)
      : fromOther(input);
    if (value !== undefined) return value;
    const reason = `expected ${type}, got ${describeInput(input)}`;
    throw new MsqlError("invalid_value", reason);
  };
}

type Importer<Input> = (input: Input) => Value | undefined;

function textImporter(type: DataType): Importer<string> {
  switch (familyOf(type)) {
    case "text":
      return (text) => {
        checkValueLength(text.length);
        return text.toWellFormed();
      };
    case "bytes":
      return fromBase64;
    default:
      return readerOf(type);
  }
}

function fromBase64(text: string): string {
  checkValueLength(Math.floor(text.length / 4) * 3 - 2);
  try {
    return atob(text);
  } catch {
    throw new MsqlError("invalid_value", `${quoted(text)} is not base64`);
  }
}

function numberImporter(type: DataType): Importer<Int64> {
  switch (familyOf(type)) {
    case "integer":
    case "float":
      return numberFitter(type);
    case "instant":
    case "period": {
      const cast = castOf("f64", type)!;
      return (seconds) => {
        try {
          return cast(Number(seconds));
        } catch {
          const reason = `${seconds} seconds does not fit ${type}`;
          throw new MsqlError("out_of_range", reason);
        }
      };
    }
    case "bool":
      return (value) => value === 0 || value === 1 ? value === 1 : undefined;
    case "text":
      return String;
    default:
      return () => undefined;
  }
}

function otherImporter(type: DataType): Importer<unknown> {
  if (isRangeType(type)) {
    const importEnd = importerOf(endTypeOf(type));
    return (input) => {
      if (!Array.isArray(input) || input.length !== 2) return undefined;
      const ends = [importEnd(input[0]), importEnd(input[1])];
      return ends.includes(null) ? undefined : ends as unknown as Range;
    };
  }
  switch (familyOf(type)) {
    case "bool":
      return (input) => typeof input === "boolean" ? input : undefined;
    case "text":
      return (input) => typeof input === "boolean" ? String(input) : undefined;
    case "instant":
      return (input) => {
        const millis = input instanceof Date ? input.getTime() : NaN;
        if (Number.isNaN(millis)) return undefined;
        const seconds = checkedEpoch(Math.floor(millis / 1000));
        return type === "ts" ? multiply(millis, 1000) : seconds;
      };
    case "bytes":
      return (input) => {
        if (!(input instanceof Uint8Array)) return undefined;
        checkValueLength(input.length);
        return packBytes(input);
      };
    default:
      return () => undefined;
  }
}

/** Names a caller's value in a message. */
export function describeInput(input: unknown): string {
  if (typeof input === "string") return quoted(input);
  if (Array.isArray(input)) return "an array";
  if (input instanceof Uint8Array) return "bytes";
  if (input instanceof Date) {
    return Number.isNaN(input.getTime()) ? "an invalid Date" : "a Date";
  }
  if (typeof input === "function") return "a function";
  return typeof input === "object" && input ? "an object" : String(input);
}
