import { type DataType, layoutOf } from "./data_type.ts";
import type { Int64, Value } from "./value.ts";

/**
 * A column of numbers. By the type's layout, `values` is an `Int32Array`
 * (`int32`; a bool is 0 or 1) or a `Float64Array` (`float64`, `int64`). An
 * `int64` column that holds a `bigint` is a plain array instead.
 */
export interface NumberVector {
  readonly values: Int32Array | Float64Array | Int64[];
  /** 1 where the row is NULL and its value is 0; `null` when no row is. */
  readonly nulls: Uint8Array | null;
}

/**
 * A column of text, bytes, ranges or geometries: row `i` is
 * `dictionary[codes[i]]`. NULL is an entry like any other. Entries may repeat,
 * and some may be unused.
 */
export interface DictionaryVector {
  readonly codes: Int32Array;
  readonly dictionary: readonly Value[];
}

export type Vector = NumberVector | DictionaryVector;

/** Rows in columns, never changed once made. Each vector has `length` rows. */
export interface Batch {
  readonly length: number;
  readonly vectors: readonly Vector[];
}

/** Packs values that already belong to `type`. */
export function vectorOf(type: DataType, values: readonly Value[]): Vector {
  const layout = layoutOf(type);
  if (layout === "dictionary") return dictionaryOf(values);
  const { length } = values;
  const packed = layout === "int32"
    ? new Int32Array(length)
    : layout === "int64" && values.some((value) => typeof value === "bigint")
    ? new Array<Int64>(length).fill(0)
    : new Float64Array(length);
  let nulls: Uint8Array | null = null;
  for (let row = 0; row < length; row++) {
    const value = values[row];
    if (value === null) (nulls ??= new Uint8Array(length))[row] = 1;
    else packed[row] = value as number;
  }
  return { values: packed, nulls };
}

function dictionaryOf(values: readonly Value[]): DictionaryVector {
  const codes = new Int32Array(values.length);
  const known = new Map<Value, number>();
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as Value;
    let code = known.get(value);
    if (code === undefined) known.set(value, code = known.size);
    codes[row] = code;
  }
  return { codes, dictionary: [...known.keys()] };
}

/** Reads one row. Loops that matter read the arrays themselves. */
export function valueAt(type: DataType, vector: Vector, row: number): Value {
  if ("codes" in vector) return vector.dictionary[vector.codes[row]!] as Value;
  if (vector.nulls?.[row]) return null;
  return type === "bool" ? vector.values[row] !== 0 : vector.values[row]!;
}
