// Hash tables that number distinct keys 0, 1, 2… in the order first seen. All
// grouping, joining and DISTINCT is built on those numbers.
import { weightOf } from "../../functions/accumulators.ts";
import type { MemoryAccount } from "../../functions/declaration.ts";
import { limitExceeded } from "../../types/limits.ts";
import type { Int64, Range, Value } from "../../types/value.ts";

/** Ids stay below this, so that two of them pack exactly into one double. */
export const ID_SPAN = 2 ** 26;
/** A `Map` holds no more. */
const MOST_MAPPED = 2 ** 24 - 1;

export const ABSENT = -1;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);
// Random, so that nobody can store keys that all collide.
const SEED = Math.floor(Math.random() * 2 ** 30);

function hash(key: number): number {
  double[0] = key + 0;
  let mixed = Math.imul(halves[1]! ^ SEED, 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15) ^ halves[0]!, 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/**
 * A value that `Map` and `Set` compare as SQL does. Ranges are arrays. A geometry
 * is a key only to a subquery's results, where it may as well equal only itself.
 */
export function hashable(value: Value): Exclude<Value, Range> {
  return Array.isArray(value) ? value.join() : value as Exclude<Value, Range>;
}

/** Keys of any type, NULL too. */
export class ValueKeys {
  protected size = 0;
  #ids: Map<Value, number> | undefined;

  constructor(protected readonly memory: MemoryAccount) {}

  findValue(key: Value): number {
    return this.#ids?.get(hashable(key)) ?? ABSENT;
  }

  addValue(key: Value): number {
    const known = this.findValue(key);
    if (known !== ABSENT) return known;
    this.#ids ??= new Map();
    if (this.#ids.size === MOST_MAPPED) throw tooManyKeys(MOST_MAPPED);
    this.memory.charge(40 + weightOf(key));
    this.#ids.set(hashable(key), this.size);
    return this.size++;
  }
}

function tooManyKeys(limit: number): Error {
  return limitExceeded("the query has too many distinct keys", limit);
}

/** Numbers, by open addressing. NaN and bigints are rare, and take the `Map`. */
export class NumberKeys extends ValueKeys {
  /** Pairs of a key and its id plus one, so that 0 is a free slot. */
  #slots = new Float64Array(8);
  /** In front of the slots: the id plus one of each small natural number. */
  #direct = new Int32Array(0);

  find(key: Int64): number {
    if (typeof key !== "number" || key !== key) return this.findValue(key);
    if ((key | 0) === key && key >= 0 && key < this.#direct.length) {
      const id = this.#direct[key]!;
      if (id !== 0) return id - 1;
    }
    return (this.#slots[this.#slotOf(key) + 1]! - 1) | 0;
  }

  add(key: Int64): number {
    const known = this.find(key);
    return known === ABSENT ? this.#insert(key) : known;
  }

  #slotOf(key: number): number {
    const slots = this.#slots, mask = slots.length - 1;
    let at = (hash(key) << 1) & mask;
    while (slots[at] !== key && slots[at + 1] !== 0) at = (at + 2) & mask;
    return at;
  }

  #insert(key: Int64): number {
    if (typeof key !== "number" || key !== key) return this.addValue(key);
    if (this.size >= ID_SPAN - MOST_MAPPED) throw tooManyKeys(this.size);
    if (this.size * 4 >= this.#slots.length) this.#grow();
    this.#place(key, ++this.size);
    return this.size - 1;
  }

  #place(key: number, idPlusOne: number): void {
    const at = this.#slotOf(key);
    this.#slots[at] = key;
    this.#slots[at + 1] = idPlusOne;
    if ((key | 0) === key && key >= 0 && key < this.#direct.length) {
      this.#direct[key] = idPlusOne;
    }
  }

  #grow(): void {
    const old = this.#slots;
    const length = old.length * (old.length < 65_536 ? 4 : 2);
    this.memory.charge((length - old.length) * 12);
    this.#slots = new Float64Array(length);
    this.#direct = new Int32Array(length);
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== 0) this.#place(old[at]!, old[at + 1]!);
    }
  }
}
