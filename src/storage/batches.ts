import { type DataType, layoutOf } from "../types/data_type.ts";
import type { Int64, Value } from "../types/value.ts";
import {
  type Batch,
  type DictionaryVector,
  type NumberVector,
  type Vector,
  vectorOf,
} from "../types/vector.ts";
import type { ColumnDefinition } from "./schema.ts";

/** Rows `from` up to `to`, sharing the memory of `batch` where it can. */
export function sliceBatch(batch: Batch, from: number, to: number): Batch {
  if (from === 0 && to === batch.length) return batch;
  const vectors = batch.vectors.map((vector): Vector => {
    if ("codes" in vector) {
      const { codes, dictionary } = vector;
      return { codes: codes.subarray(from, to), dictionary };
    }
    const nulls = vector.nulls?.subarray(from, to);
    return {
      values: Array.isArray(vector.values)
        ? narrowed(vector.values.slice(from, to))
        : vector.values.subarray(from, to),
      nulls: nulls?.includes(1) ? nulls : null,
    };
  });
  return { length: to - from, vectors };
}

function narrowed(values: Int64[]): Int64[] | Float64Array {
  return values.some((value) => typeof value === "bigint")
    ? values
    : new Float64Array(values as number[]);
}

/** Copies the rows at these indexes, in their order. */
export function gatherBatch({ vectors }: Batch, rows: Int32Array): Batch {
  return {
    length: rows.length,
    vectors: vectors.map((vector): Vector => {
      if ("codes" in vector) {
        const { codes, dictionary } = vector;
        return { codes: gatherIntegers(codes, rows), dictionary };
      }
      const { values, nulls } = vector;
      const gatheredNulls = nulls && gatherBytes(nulls, rows);
      return {
        values: Array.isArray(values)
          ? narrowed(Array.from(rows, (row) => values[row]!))
          : values instanceof Int32Array
          ? gatherIntegers(values, rows)
          : gatherDoubles(values, rows),
        nulls: gatheredNulls?.includes(1) ? gatheredNulls : null,
      };
    }),
  };
}

// One loop for each kind of array: a shared one runs several times as slowly.
function gatherIntegers(from: Int32Array, rows: Int32Array): Int32Array {
  const to = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) to[i] = from[rows[i]!]!;
  return to;
}

function gatherDoubles(from: Float64Array, rows: Int32Array): Float64Array {
  const to = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) to[i] = from[rows[i]!]!;
  return to;
}

function gatherBytes(from: Uint8Array, rows: Int32Array): Uint8Array {
  const to = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) to[i] = from[rows[i]!]!;
  return to;
}

/** What a column holds in rows that were stored before it was added. */
export function filled(column: ColumnDefinition, length: number): Vector {
  const one = vectorOf(column.type, [column.fill ?? null]);
  const batch = { length: 1, vectors: [one] };
  return gatherBatch(batch, new Int32Array(length)).vectors[0]!;
}

/** The numbers from `first` on. */
export function counted(first: number, length: number): NumberVector {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = first + i;
  return { values, nulls: null };
}

/** Row numbers, each raised by `distance`. */
export function shifted(numbers: Vector, distance: number): NumberVector {
  const values = numbersIn(numbers).slice();
  for (let i = 0; i < values.length; i++) values[i]! += distance;
  return { values, nulls: null };
}

/** Row numbers are always safe integers. */
export function numbersIn(vector: Vector): Float64Array {
  return (vector as NumberVector).values as Float64Array;
}

export function concatBatches(
  columns: readonly ColumnDefinition[],
  batches: readonly Batch[],
): Batch {
  return {
    length: sumOf(batches, ({ length }) => length),
    vectors: columns.map(({ type }, column) =>
      concatVectors(type, batches.map(({ vectors }) => vectors[column]!))
    ),
  };
}

/** Copies vectors into one, whose dictionary holds only what it uses, once. */
export function concatVectors(
  type: DataType,
  vectors: readonly Vector[],
): Vector {
  return layoutOf(type) === "dictionary"
    ? concatDictionaries(vectors as DictionaryVector[])
    : concatNumbers(type, vectors as NumberVector[]);
}

function concatNumbers(
  type: DataType,
  vectors: readonly NumberVector[],
): NumberVector {
  const length = sumOf(vectors, ({ values }) => values.length);
  const nulls = vectors.some((vector) => vector.nulls?.includes(1))
    ? new Uint8Array(length)
    : null;
  const typed = vectors.some(({ values }) => Array.isArray(values))
    ? null
    : new (layoutOf(type) === "int32" ? Int32Array : Float64Array)(length);
  let at = 0;
  for (const vector of vectors) {
    if (vector.nulls) nulls?.set(vector.nulls, at);
    typed?.set(vector.values as ArrayLike<number>, at);
    at += vector.values.length;
  }
  const values = typed ??
    narrowed(vectors.flatMap(({ values }) => Array.from<Int64>(values)));
  return { values, nulls };
}

function concatDictionaries(
  vectors: readonly DictionaryVector[],
): DictionaryVector {
  const joined = new Int32Array(sumOf(vectors, ({ codes }) => codes.length));
  const known = new Map<Value, number>();
  const codeOf = (value: Value): number => {
    let code = known.get(value);
    if (code === undefined) known.set(value, code = known.size);
    return code;
  };
  let at = 0;
  for (const { codes, dictionary } of vectors) {
    if (dictionary.length >= codes.length) {
      for (const code of codes) joined[at++] = codeOf(dictionary[code]!);
      continue;
    }
    const translated = new Int32Array(dictionary.length).fill(-1);
    for (let row = 0; row < codes.length; row++) {
      const code = codes[row]!;
      if (translated[code]! < 0) translated[code] = codeOf(dictionary[code]!);
      joined[at++] = translated[code]!;
    }
  }
  return { codes: joined, dictionary: [...known.keys()] };
}

export function sumOf<T>(
  items: readonly T[],
  measure: (item: T) => number,
): number {
  let sum = 0;
  for (const item of items) sum += measure(item);
  return sum;
}
