// Making ranges, reading their ends, and comparing them as spans.
import {
  endTypeOf,
  isRangeType,
  type RangeType,
  TYPES_BY_NAME,
} from "../types/data_type.ts";
import { MsqlError } from "../types/error.ts";
import { shortestF32 } from "../types/float.ts";
import { compareNumbers } from "../types/order.ts";
import type { Int64, Range } from "../types/value.ts";
import { overload, type ScalarFunction } from "./declaration.ts";

const RANGE_TYPES: readonly RangeType[] = [...new Set(TYPES_BY_NAME.values())]
  .filter(isRangeType);

/**
 * A test of two spans, each given by its lower and its upper end. A span holds
 * its lower end and not its upper one; if they are equal, it is that one value.
 */
export type SpanTest = (a0: Int64, a1: Int64, b0: Int64, b1: Int64) => boolean;

const isLess = (a: Int64, b: Int64): boolean => compareNumbers(a, b) < 0;
const isSame = (a: Int64, b: Int64): boolean => compareNumbers(a, b) === 0;

export const precedes: SpanTest = (a0, a1, b0) =>
  isLess(a0, b0) && !isLess(b0, a1);

export const meets: SpanTest = (a0, a1, b0) => isLess(a0, b0) && isSame(a1, b0);

export const equals: SpanTest = (a0, a1, b0, b1) =>
  isSame(a0, b0) && isSame(a1, b1);

export const covers: SpanTest = (a0, a1, b0, b1) =>
  !isLess(b0, a0) && !isLess(a1, b1) && !precedes(a0, a1, b0, b1);

export const disjoint: SpanTest = (a0, a1, b0, b1) =>
  precedes(a0, a1, b0, b1) || precedes(b0, b1, a0, a1);

export const intersects: SpanTest = (a0, a1, b0, b1) =>
  !disjoint(a0, a1, b0, b1);

export const touches: SpanTest = (a0, a1, b0, b1) =>
  meets(a0, a1, b0, b1) || meets(b0, b1, a0, a1);

export const crosses: SpanTest = (a0, a1, b0, b1) =>
  intersects(a0, a1, b0, b1) &&
  !covers(a0, a1, b0, b1) && !covers(b0, b1, a0, a1);

export function converse(test: SpanTest): SpanTest {
  return (a0, a1, b0, b1) => test(b0, b1, a0, a1);
}

const lower = (r: Range): Int64 => isLess(r[1], r[0]) ? r[1] : r[0];
const upper = (r: Range): Int64 => isLess(r[1], r[0]) ? r[0] : r[1];

/** Which operands may be a single value instead of a range. */
type Single = "left" | "right";

/** 51.3 stands for the `f32` that prints so, as it does in `speed = 51.3`. */
function asF32(value: Int64): Int64 {
  const single = Math.fround(value as number);
  return shortestF32(single) === value ? single : value;
}

/** The types of two operands, or of their ends. Narrower ones widen to these. */
const PAIRS = [
  ["i64", "i64"],
  ["u64", "u64"],
  // A written integer is an `i64`, which a `u64` may not fit.
  ["u64", "i64"],
  ["i64", "u64"],
  ["f64", "f64"],
  ["f32", "f64"],
  ["f64", "f32"],
  ["f32", "f32"],
  ["ts", "ts"],
] as const;

function adapted(test: SpanTest, left: string, right: string): SpanTest {
  if (left === "f32" && right === "f64") {
    return (a0, a1, b0, b1) => test(a0, a1, asF32(b0), asF32(b1));
  }
  if (left === "f64" && right === "f32") {
    return (a0, a1, b0, b1) => test(asF32(a0), asF32(a1), b0, b1);
  }
  return test;
}

/** A relation's signatures for ranges. */
export function onRanges(
  relation: SpanTest,
  ...singles: Single[]
): ScalarFunction["signatures"] {
  return PAIRS.flatMap(([left, right]) => {
    const test = adapted(relation, left, right);
    const both = overload(
      [`${left}range`, `${right}range`],
      "bool",
      (a, b) => test(lower(a), upper(a), lower(b), upper(b)),
    );
    const withSingle = {
      left: overload(
        [left, `${right}range`],
        "bool",
        (a, b) => test(a, a, lower(b), upper(b)),
      ),
      right: overload(
        [`${left}range`, right],
        "bool",
        (a, b) => test(lower(a), upper(a), b, b),
      ),
    };
    return [both, ...singles.map((side) => withSingle[side])];
  });
}

function endAt(range: Range, index: Int64): Int64 {
  if (index === 0 || index === 1) return range[index];
  throw new MsqlError("invalid_argument", `a range has no element ${index}`, {
    hint: "[0] is its start and [1] its end",
  });
}

export const RANGES: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    total: true,
    name: "RANGE",
    description: "The range from a start to an end; NULL if either is NULL.",
    notes:
      "A range keeps its ends as given: `=`, `<` and `ORDER BY` compare the " +
      "starts, then the ends. The relations, such as `CONTAINS`, see the " +
      "values from the lower end up to, and without, the upper one. To them " +
      "a range with equal ends is that one value.",
    example: ["SELECT RANGE(50, 80)", "i64range '[50, 80]'"],
    signatures: RANGE_TYPES.map((type) => {
      const end = endTypeOf(type);
      return overload([end, end], type, (a, b) => [a, b]);
    }),
  },
  {
    kind: "scalar",
    operator: true,
    name: "[]",
    description: "`r[0]` is a range's start, and `r[1]` its end.",
    example: ["SELECT RANGE(50, 80)[1]", "80"],
    signatures: RANGE_TYPES.map((type) =>
      overload([type, "i64"], endTypeOf(type), endAt)
    ),
  },
];
