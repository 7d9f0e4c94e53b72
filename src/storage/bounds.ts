import { compareText } from "../types/order.ts";
import type { Int64 } from "../types/value.ts";
import type {
  DictionaryVector,
  NumberVector,
  Vector,
} from "../types/vector.ts";

/** Inclusive. NULL meets no bound, and NaN lies above every number. */
export interface Ends {
  readonly min?: Int64 | string;
  readonly max?: Int64 | string;
}

export interface ColumnBound extends Ends {
  readonly column: number;
}

/**
 * No value of a chunk lies outside `min` and `max`. So that they are short and
 * plain JSON, an end may be wider than the values, or left open.
 */
export interface Summary {
  readonly nulls: number;
  readonly min?: number | string;
  readonly max?: number | string;
}

const MAX_TEXT_LENGTH = 64;
const LAST_CHARACTER = "\u{10ffff}";

export function summarize(vector: Vector): Summary {
  return "codes" in vector
    ? summarizeEntries(vector)
    : summarizeNumbers(vector);
}

function summarizeNumbers(vector: NumberVector): Summary {
  const values = Array.isArray(vector.values)
    ? Float64Array.from(vector.values, Number)
    : vector.values;
  let nulls = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let row = 0; row < values.length; row++) {
    const value = values[row]!;
    if (vector.nulls?.[row]) nulls++;
    else if (Number.isNaN(value)) max = Infinity;
    else {
      if (value < min) min = value;
      if (value > max) max = value;
    }
  }
  return { nulls, min: widened(min, -1), max: widened(max, 1) };
}

/** A big integer may have been rounded inwards on its way to a double. */
function widened(end: number, direction: number): number | undefined {
  const size = Math.abs(end);
  const safe = size <= Number.MAX_SAFE_INTEGER
    ? end
    : end + direction * size * Number.EPSILON;
  return Number.isFinite(safe) ? safe : undefined;
}

function summarizeEntries({ codes, dictionary }: DictionaryVector): Summary {
  const nullCode = dictionary.indexOf(null);
  let nulls = 0;
  for (let row = 0; nullCode >= 0 && row < codes.length; row++) {
    if (codes[row] === nullCode) nulls++;
  }
  let min: string | undefined;
  let max: string | undefined;
  for (const entry of dictionary) {
    if (typeof entry !== "string") continue;
    if (min === undefined || compareText(entry, min) < 0) min = entry;
    if (max === undefined || compareText(entry, max) > 0) max = entry;
  }
  return { nulls, min: min && prefixOf(min), max: max && ceilingOf(max) };
}

function prefixOf(text: string): string {
  const prefix = text.slice(0, MAX_TEXT_LENGTH);
  return prefix.isWellFormed() ? prefix : prefix.slice(0, -1);
}

function ceilingOf(text: string): string | undefined {
  const prefix = prefixOf(text);
  if (prefix === text) return text;
  const ceiling = prefix + LAST_CHARACTER;
  return text.startsWith(ceiling) ? undefined : ceiling;
}

/** The summary of several chunks, each given with its count of rows. */
export function joinSummaries(
  parts: readonly (readonly [Summary, number])[],
): Summary {
  const nulls = parts.reduce((sum, [part]) => sum + part.nulls, 0);
  const valued = parts.filter(([part, rows]) => part.nulls < rows);
  const outermost = (end: "min" | "max"): Summary["min"] => {
    const ends = valued.map(([part]) => part[end]);
    if (ends.length === 0 || ends.includes(undefined)) return undefined;
    return ends.reduce((a, b) => precedes(a, b) === (end === "min") ? a : b);
  };
  return { nulls, min: outermost("min"), max: outermost("max") };
}

/** False only when none of the chunk's `rows` can meet the bound. */
export function mayMeet(
  summary: Summary,
  rows: number,
  bound: Ends,
): boolean {
  return summary.nulls < rows && !precedes(summary.max, bound.min) &&
    !precedes(bound.max, summary.min);
}

function precedes(a?: Int64 | string, b?: Int64 | string): boolean {
  if (a === undefined || b === undefined) return false;
  if (typeof a === "string") {
    return typeof b === "string" && compareText(a, b) < 0;
  }
  return typeof b !== "string" && (a < b || Number.isNaN(b));
}
