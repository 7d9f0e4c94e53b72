// Conversions between types. None of them is ever given NULL.
import {
  type DataType,
  endTypeOf,
  familyOf,
  type IntegerType,
  isRangeType,
  isSpatialType,
  layoutOf,
} from "./data_type.ts";
import { shortestF32 } from "./float.ts";
import { spatialCast } from "./geometry/cast.ts";
import {
  bitsOf,
  boundsOf,
  canonical,
  divide,
  fromWhole,
  outOfRange,
} from "./int64.ts";
import { doesNotFit, readerOf, writerOf } from "./text_form.ts";
import {
  checkedEpoch,
  checkedInstant,
  MICROS_PER_SECOND,
  microsToSeconds,
  secondsToMicros,
  wholeSeconds,
} from "./time.ts";
import type { Int64, Range, Value } from "./value.ts";
import { holdsAll, isNumeric } from "./widening.ts";

export type Conversion = (value: Value) => Value;

/** The conversion between types whose values have the same form. */
export const unchanged: Conversion = (value) => value;

/** What `CAST` does, or `undefined` if there is no such cast. */
export function castOf(from: DataType, to: DataType): Conversion | undefined {
  if (from === to) return unchanged;
  const source = familyOf(from), target = familyOf(to);
  if (source === target && (source === "text" || source === "bytes")) {
    return unchanged;
  }
  if (source === "text") return readerOf(to) as Conversion;
  if (target === "text") return writerOf(from);
  if (source === "range") return betweenRanges(from, to, castOf);
  if (isSpatialType(from)) {
    if (!isSpatialType(to)) return undefined;
    return spatialCast(from, to) as Conversion | undefined;
  }
  if (source === "bool") return isNumeric(to) ? Number : undefined;
  if (isNumeric(from)) return numberCast(from, to) as Conversion | undefined;
  if (source === "bytes") return undefined;
  return timeCast(from, to) as Conversion | undefined;
}

/**
 * What a write or an implicit cast does. Unlike `CAST` it neither wraps nor
 * drops a number's fraction, and only text crosses into another family.
 */
export function assignmentOf(
  from: DataType,
  to: DataType,
): Conversion | undefined {
  const source = familyOf(from), target = familyOf(to);
  if (source === "range") return betweenRanges(from, to, assignmentOf);
  if (isNumeric(from) && isNumeric(to)) {
    const cast = castOf(from, to);
    if (cast === unchanged || to === "f64") return cast;
    return numberFitter(to) as Conversion;
  }
  // Between the plane and the globe, the writer must say what is meant.
  if (source === "spatial" && (from[0] === "g") !== (to[0] === "g")) return;
  return source === target || source === "text" ? castOf(from, to) : undefined;
}

/** Gives any number the numeric type `to`, or throws if it does not fit. */
export function numberFitter(to: DataType): (value: Int64) => Int64 {
  if (familyOf(to) === "float") {
    return (value) => {
      const wide = Number(value);
      const fitted = to === "f32" ? Math.fround(wide) : wide;
      if (Number.isFinite(fitted) || fitted === value) return fitted;
      if (Number.isNaN(fitted)) return fitted;
      throw doesNotFit(String(value), to);
    };
  }
  const [least, greatest] = boundsOf(to as IntegerType);
  return (value) => {
    if (value >= least && value <= greatest) {
      if (typeof value === "bigint") return canonical(value);
      if (Number.isInteger(value)) return fromWhole(value);
    }
    throw doesNotFit(String(value), to);
  };
}

function betweenRanges(
  from: DataType,
  to: DataType,
  between: typeof castOf,
): Conversion | undefined {
  if (!isRangeType(from) || !isRangeType(to)) return undefined;
  const convert = between(endTypeOf(from), endTypeOf(to));
  if (!convert || convert === unchanged) return convert;
  return (range) => (range as Range).map(convert) as unknown as Range;
}

type NumberConversion = (value: Int64) => Value;

function numberCast(
  from: DataType,
  to: DataType,
): NumberConversion | undefined {
  switch (to) {
    case "bool":
      return (value) => value !== 0;
    case "f64":
      return layoutOf(from) === "int64" ? Number : unchanged;
    case "f32":
      return numberFitter(to);
    case "tp":
      // Widened as it is, the f32 51.3 would be a microsecond short.
      return from === "f32"
        ? (value) => secondsToMicros(shortestF32(value as number))
        : secondsToMicros;
    case "ts":
      return (value) => checkedInstant(secondsToMicros(value));
    case "epoch":
      return (value) => checkedEpoch(Math.floor(Number(value)) + 0);
  }
  if (familyOf(to) !== "integer") return undefined;
  return familyOf(from) === "float"
    ? truncation(to as IntegerType)
    : narrowing(from as IntegerType, to as IntegerType);
}

function truncation(to: IntegerType): NumberConversion {
  const [least, greatest] = boundsOf(to);
  return (value) => {
    const whole = Math.trunc(value as number);
    if (whole >= least && whole <= greatest) return fromWhole(whole);
    throw outOfRange();
  };
}

function narrowing(from: IntegerType, to: IntegerType): NumberConversion {
  if (holdsAll(to, from)) return unchanged;
  const [least, greatest] = boundsOf(to), bits = bitsOf(to);
  const lowBits = least === 0 ? BigInt.asUintN : BigInt.asIntN;
  return (value) =>
    value >= least && value <= greatest
      ? value
      : canonical(lowBits(bits, BigInt(value)));
}

// To and from numbers, instants and periods count seconds.
function timeCast(from: DataType, to: DataType): NumberConversion | undefined {
  if (from === "ts" && to === "epoch") return wholeSeconds;
  if (from === "epoch" && to === "ts") return secondsToMicros;
  if (!isNumeric(to)) return undefined;
  const isFloat = familyOf(to) === "float";
  const fit = numberCast(isFloat ? "f64" : "i64", to)!;
  if (from === "epoch") return fit;
  if (isFloat) return (micros) => fit(microsToSeconds(micros));
  return from === "ts"
    ? (micros) => fit(wholeSeconds(micros))
    : (micros) => fit(divide(micros, MICROS_PER_SECOND));
}
