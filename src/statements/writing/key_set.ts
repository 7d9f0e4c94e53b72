import { ABSENT, hashable } from "../../engine/structures/keys.ts";
import { RowBuffer } from "../../engine/structures/row_buffer.ts";
import type { MemoryAccount } from "../../functions/declaration.ts";
import type { DataType } from "../../types/data_type.ts";
import { limitExceeded } from "../../types/limits.ts";
import type { Value } from "../../types/value.ts";
import type { Batch, Vector } from "../../types/vector.ts";
import { hashRows } from "./key_hash.ts";

const MOST_KEYS = 2 ** 25;
/** Sparse while there are few keys, so that a scan's misses are one read each. */
const FIRST_SLOTS = 1024;

function entryAt(vector: Vector, row: number): Value {
  return "codes" in vector
    ? vector.dictionary[vector.codes[row]!] as Value
    : vector.values[row]!;
}

function isSame(a: Value, b: Value): boolean {
  return a === b || hashable(a) === hashable(b) || (a !== a && b !== b);
}

/**
 * Keys of one or more columns with no NULL, numbered from 0 as they are first
 * seen. Unlike the engine's tables, it holds a key of any width in one slot.
 */
export class KeySet {
  readonly #keys: RowBuffer;
  /** A key's number plus one, so that 0 is a free slot. */
  #slots = new Int32Array(FIRST_SLOTS);
  #hashes = new Int32Array(FIRST_SLOTS / 2);

  constructor(types: readonly DataType[], private memory: MemoryAccount) {
    this.#keys = new RowBuffer(types, memory);
  }

  get size(): number {
    return this.#keys.length;
  }

  /** One column of all the keys, by number. It may be longer than `size`. */
  column(index: number): ArrayLike<Value> {
    return this.#keys.columns[index]!.values;
  }

  /** The hashes of the keys numbered `first` and up. */
  hashesFrom(first: number): Int32Array {
    return this.#hashes.subarray(first, this.size);
  }

  /** Adds each row's key, and gives the rows whose keys it already had. */
  add(keys: Batch): number[] {
    const hashes = hashRows(keys), repeats: number[] = [];
    const { columns } = this.#keys;
    for (let row = 0; row < keys.length; row++) {
      const hash = hashes[row]!;
      if (this.#find(keys, row, hash) !== ABSENT) {
        repeats.push(row);
        continue;
      }
      if (this.size === this.#hashes.length) this.#grow();
      const id = this.#keys.add();
      for (let i = 0; i < columns.length; i++) {
        columns[i]!.set(id, entryAt(keys.vectors[i]!, row));
      }
      this.#hashes[id] = hash;
      this.#place(id);
    }
    return repeats;
  }

  /** The rows whose keys it has, each with that key's number. */
  match(keys: Batch): { row: number; id: number }[] {
    const hashes = hashRows(keys), matches = [];
    const slots = this.#slots, mask = slots.length - 1;
    for (let row = 0; row < hashes.length; row++) {
      const hash = hashes[row]!;
      if (slots[hash & mask] === 0) continue;
      const id = this.#find(keys, row, hash);
      if (id !== ABSENT) matches.push({ row, id });
    }
    return matches;
  }

  #find(keys: Batch, row: number, hash: number): number {
    const slots = this.#slots, mask = slots.length - 1;
    for (let at = hash & mask; slots[at] !== 0; at = (at + 1) & mask) {
      const id = slots[at]! - 1;
      if (this.#hashes[id] === hash && this.#isAt(id, keys, row)) return id;
    }
    return ABSENT;
  }

  #isAt(id: number, { vectors }: Batch, row: number): boolean {
    for (let i = 0; i < vectors.length; i++) {
      const own = this.column(i)[id] as Value;
      if (!isSame(entryAt(vectors[i]!, row), own)) return false;
    }
    return true;
  }

  #place(id: number): void {
    const slots = this.#slots, mask = slots.length - 1;
    let at = this.#hashes[id]! & mask;
    while (slots[at] !== 0) at = (at + 1) & mask;
    slots[at] = id + 1;
  }

  #grow(): void {
    const { size } = this;
    if (size === MOST_KEYS) {
      throw limitExceeded("the statement writes too many keys", MOST_KEYS);
    }
    this.memory.charge(size * 12);
    const hashes = new Int32Array(size * 2);
    hashes.set(this.#hashes);
    this.#hashes = hashes;
    this.#slots = new Int32Array(size * 4);
    for (let id = 0; id < size; id++) this.#place(id);
  }
}
