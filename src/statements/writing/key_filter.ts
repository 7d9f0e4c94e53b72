// Bloom filters over cached row groups, so that a few new keys in no order need
// not be compared with every row. A filter goes when its group leaves the cache.
import type { Batch, Vector } from "../../types/vector.ts";
import { hashRows } from "./key_hash.ts";

/** About one key in 1,000 passes a filter wrongly, so more would pass them all. */
export const MOST_FILTERED_KEYS = 256;

interface Filter {
  /** The numbers of the vectors that it is for. */
  readonly subject: string;
  /** One for each row. */
  words?: Int32Array;
}

const FILTERS = new WeakMap<Vector, Filter>();
const NUMBERS = new WeakMap<Vector, number>();
let lastNumber = 0;

function numberOf(vector: Vector): number {
  if (!NUMBERS.has(vector)) NUMBERS.set(vector, ++lastNumber);
  return NUMBERS.get(vector)!;
}

/** Six bits of a word. A shift reads only the low five bits of its count. */
function bitsOf(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return 1 << (mixed >>> 2) | 1 << (mixed >>> 7) | 1 << (mixed >>> 12) |
    1 << (mixed >>> 17) | 1 << (mixed >>> 22) | 1 << (mixed >>> 27);
}

function wordsOf(keys: Batch): Int32Array {
  const words = new Int32Array(keys.length);
  for (const hash of hashRows(keys)) {
    words[(hash >>> 1) % words.length]! |= bitsOf(hash);
  }
  return words;
}

/** False only if no row of `keys` has any of the hashes. */
export function mayHoldAny(keys: Batch, hashes: Int32Array): boolean {
  const subject = keys.vectors.map(numberOf).join();
  const filter = FILTERS.get(keys.vectors[0]!);
  // Vectors that are met only once are not worth a filter.
  if (filter?.subject !== subject) {
    FILTERS.set(keys.vectors[0]!, { subject });
    return true;
  }
  const words = filter.words ??= wordsOf(keys);
  return hashes.some((hash) => {
    const bits = bitsOf(hash);
    return (words[(hash >>> 1) % words.length]! & bits) === bits;
  });
}
