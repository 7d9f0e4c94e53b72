import { type DataType, layoutOf } from "../types/data_type.ts";
import type { Int64, Value } from "../types/value.ts";
import type {
  Batch,
  DictionaryVector,
  NumberVector,
  Vector,
} from "../types/vector.ts";
import type { Table } from "./schema.ts";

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

export function concatBatches(table: Table, batches: readonly Batch[]): Batch {
  return {
    length: sumOf(batches, ({ length }) => length),
    vectors: table.columns.map(({ type }, column) =>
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
