import type { Geometry } from "./geometry/geometry.ts";

/**
 * A `number` within ±(2^53 - 1) and a `bigint` only beyond, never `-0`. Each
 * integer thus has one form, so `===`, `<` and `Map` work on it as it is.
 */
export type Int64 = number | bigint;

/** The two ends of a range, neither of them NULL. */
export type Range = readonly [start: Int64, end: Int64];

/**
 * A value inside the engine:
 *
 * | Type | Form |
 * | --- | --- |
 * | `bool` | `boolean` |
 * | integers | `Int64` |
 * | `f32`, `f64` | `number`; an `f32` is already rounded |
 * | `ts`, `tp` | `Int64` of microseconds |
 * | `epoch` | `number` of seconds |
 * | `str`, `symbol` | well-formed `string` |
 * | `bstr`, `bsymbol` | `string` with one character, U+00 to U+FF, a byte |
 * | ranges | `Range` |
 * | `point`, `gpoint` | `Point` |
 * | other spatial types | `Shape` |
 *
 * Bytes are strings so that they compare, hash and slice as text does.
 */
export type Value = boolean | Int64 | string | Range | Geometry | null;

/** A value as callers see it in `rows`. */
export type Cell =
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | [start: Cell, end: Cell]
  | null;
