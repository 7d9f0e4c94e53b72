import { ByteReader, ByteWriter } from "./codec/bytes.ts";

const BLOCK_ROWS = 4096;
const WORD_BITS = 32;

/** A set of row numbers: a bitmap with no blocks for its empty stretches. */
export class RowSet {
  /** Sets share blocks, so only a set that is still being filled may change one. */
  #blocks = new Map<number, Int32Array>();
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get memoryBytes(): number {
    return this.#blocks.size * (BLOCK_ROWS / 8 + 128);
  }

  /** Only for a set that no other has been made from. */
  add(row: number): void {
    const index = Math.floor(row / BLOCK_ROWS), bit = row % BLOCK_ROWS;
    let block = this.#blocks.get(index);
    if (!block) {
      this.#blocks.set(index, block = new Int32Array(BLOCK_ROWS / WORD_BITS));
    }
    this.#size += ~block[bit >> 5]! >>> bit & 1;
    block[bit >> 5]! |= 1 << bit;
  }

  has(row: number): boolean {
    const block = this.#blocks.get(Math.floor(row / BLOCK_ROWS));
    const bit = row % BLOCK_ROWS;
    return block !== undefined && (block[bit >> 5]! >>> bit & 1) === 1;
  }

  /** How many lie from `from` up to, but not including, `to`. */
  countIn(from: number, to: number): number {
    let count = 0;
    for (const [index, block] of this.#blocksIn(from, to)) {
      block.forEach((word, i) => {
        if (word !== 0) count += onesIn(word & maskOf(index, i, from, to));
      });
    }
    return count;
  }

  /** All but those from `from` up to `to`. The same set if there are none. */
  without(from: number, to: number): RowSet {
    if (this.countIn(from, to) === 0) return this;
    const rest = this.#copy();
    for (const [index, block] of this.#blocksIn(from, to)) {
      const kept = block.map((word, i) => word & ~maskOf(index, i, from, to));
      rest.#replace(index, kept);
    }
    return rest;
  }

  union(others: readonly RowSet[]): RowSet {
    if (others.length === 0) return this;
    const all = this.#copy();
    for (const other of others) {
      for (const [index, block] of other.#blocks) {
        const own = all.#blocks.get(index);
        all.#replace(index, own?.map((word, i) => word | block[i]!) ?? block);
      }
    }
    return all;
  }

  /** The lengths of the stretches that are out and in, by turns, then 0, 0. */
  encode(): Uint8Array {
    const writer = new ByteWriter();
    let written = 0, from = 0, to = 0;
    const endRun = (): void => {
      if (to === from) return;
      writer.integer(from - written);
      writer.integer(to - from);
      written = to;
    };
    for (const index of [...this.#blocks.keys()].sort((a, b) => a - b)) {
      this.#blocks.get(index)!.forEach((word, i) => {
        for (; word !== 0; word &= word - 1) {
          const bit = 31 - Math.clz32(word & -word);
          const row = index * BLOCK_ROWS + i * WORD_BITS + bit;
          if (row !== to) {
            endRun();
            from = row;
          }
          to = row + 1;
        }
      });
    }
    endRun();
    writer.integer(0);
    writer.integer(0);
    return writer.take();
  }

  static decode(bytes: Uint8Array): RowSet {
    const set = new RowSet(), reader = new ByteReader(bytes);
    for (let row = 0;;) {
      row += reader.integer();
      const end = row + reader.integer();
      if (end === row) return set;
      while (row < end) set.add(row++);
    }
  }

  *#blocksIn(from: number, to: number): Generator<[number, Int32Array]> {
    const first = Math.floor(from / BLOCK_ROWS);
    const count = Math.ceil(to / BLOCK_ROWS) - first;
    const indexes = count > this.#blocks.size
      ? this.#blocks.keys().filter((i) => i >= first && i < first + count)
      : Array.from({ length: count }, (_, i) => first + i);
    for (const index of indexes) {
      const block = this.#blocks.get(index);
      if (block) yield [index, block];
    }
  }

  #copy(): RowSet {
    const copy = new RowSet();
    copy.#blocks = new Map(this.#blocks);
    copy.#size = this.#size;
    return copy;
  }

  #replace(index: number, block: Int32Array): void {
    const sizeOf = (words?: Int32Array): number =>
      words?.reduce((sum, word) => sum + onesIn(word), 0) ?? 0;
    const size = sizeOf(block);
    this.#size += size - sizeOf(this.#blocks.get(index));
    if (size > 0) this.#blocks.set(index, block);
    else this.#blocks.delete(index);
  }
}

export const NO_ROWS: RowSet = new RowSet();

/** The bits of one word that stand for rows from `from` up to `to`. */
function maskOf(block: number, word: number, from: number, to: number): number {
  const first = block * BLOCK_ROWS + word * WORD_BITS;
  const below = (row: number): number =>
    row <= first ? 0 : row >= first + WORD_BITS ? -1 : ~(-1 << (row - first));
  return below(to) & ~below(from);
}

function onesIn(word: number): number {
  word -= word >>> 1 & 0x55555555;
  word = (word & 0x33333333) + (word >>> 2 & 0x33333333);
  return Math.imul(word + (word >>> 4) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
