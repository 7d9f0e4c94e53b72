// Hashes the keys of a batch, a column at a time.
import type { Range, Value } from "../../types/value.ts";
import type { Batch } from "../../types/vector.ts";

// Random, so that nobody can store keys that all collide.
const SEED = Math.floor(Math.random() * 2 ** 30);

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Vectors never change, and hashing text costs far more than looking it up. */
const KNOWN = new WeakMap<readonly Value[], Int32Array>();

function mix(hash: number, more: number): number {
  const mixed = Math.imul(hash ^ more, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

function hashNumber(value: number): number {
  if (value !== value) return 1;
  // Adding 0 turns -0 into the 0 that it equals.
  double[0] = value + 0;
  return mix(SEED, halves[1]!) ^ halves[0]!;
}

function hashValue(value: Value): number {
  if (typeof value === "string") {
    let hash = SEED;
    for (let i = 0; i < value.length; i++) {
      hash = mix(hash, value.charCodeAt(i));
    }
    return hash;
  }
  if (typeof value === "bigint") {
    return mix(hashNumber(Number(value)), Number(BigInt.asIntN(32, value)));
  }
  return typeof value === "object" && value !== null
    ? mix(
      mix(SEED, hashValue((value as Range)[0])),
      hashValue((value as Range)[1]),
    )
    : hashNumber(Number(value));
}

function hashesOf(entries: readonly Value[]): Int32Array {
  let hashes = KNOWN.get(entries);
  if (hashes) return hashes;
  hashes = new Int32Array(entries.length);
  for (let i = 0; i < entries.length; i++) {
    hashes[i] = hashValue(entries[i] as Value);
  }
  KNOWN.set(entries, hashes);
  return hashes;
}

// A loop for each kind of array, so that each is compiled for just that one.
function mixIntegers(hashes: Int32Array, values: Int32Array): void {
  for (let row = 0; row < hashes.length; row++) {
    hashes[row] = mix(hashes[row]!, values[row]!);
  }
}

function mixDoubles(hashes: Int32Array, values: Float64Array): void {
  for (let row = 0; row < hashes.length; row++) {
    hashes[row] = mix(hashes[row]!, hashNumber(values[row]!));
  }
}

function mixEntries(
  hashes: Int32Array,
  codes: Int32Array,
  entries: Int32Array,
): void {
  for (let row = 0; row < hashes.length; row++) {
    hashes[row] = mix(hashes[row]!, entries[codes[row]!]!);
  }
}

let scratch = new Int32Array(0);

/** One hash for each row. The result is valid until the next call. */
export function hashRows({ length, vectors }: Batch): Int32Array {
  if (scratch.length < length) scratch = new Int32Array(length);
  const hashes = scratch.subarray(0, length).fill(SEED);
  for (const vector of vectors) {
    if ("codes" in vector) {
      mixEntries(hashes, vector.codes, hashesOf(vector.dictionary));
    } else if (vector.values instanceof Float64Array) {
      mixDoubles(hashes, vector.values);
    } else {
      const { values } = vector;
      mixIntegers(hashes, Array.isArray(values) ? hashesOf(values) : values);
    }
  }
  return hashes;
}
