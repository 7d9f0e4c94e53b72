import { Buffer } from "node:buffer";
import type { Entry, Key, KvStore, Mutation } from "../../src/storage/kv.ts";
import { MsqlError } from "../../src/types/error.ts";
import { keysUnder } from "../keys.ts";

const PIECE_BYTES = 64 * 1024;
/** The length in 4 bytes, then the arrival in 8. */
const HEADER_BYTES = 12;
const PAGE = { pieces: 256, bytes: 512 * 1024 };

/** The most bytes in an entry; all its pieces can be deleted in one commit. */
export const LARGEST_ENTRY = 32 * 1024 * 1024;

/** An entry of a queue. */
export interface Item {
  /** Its place in its own queue. */
  readonly number: number;
  /** Its place among the entries of all queues. */
  readonly arrival: number;
  readonly bytes: Uint8Array;
}

/** Stores a queue's entries, each cut into pieces that fit a value. */
export class Pieces {
  constructor(private readonly kv: KvStore, private readonly prefix: Key) {}

  writes(item: Item): Mutation[] {
    const framed = Buffer.concat([new Uint8Array(HEADER_BYTES), item.bytes]);
    framed.writeUInt32BE(framed.length);
    framed.writeDoubleBE(item.arrival, 4);
    return this.#keysOf(item).map((key, i) => ({
      key,
      value: new Uint8Array(
        framed.subarray(i * PIECE_BYTES, (i + 1) * PIECE_BYTES),
      ),
    }));
  }

  deletions(items: readonly Item[]): Mutation[] {
    return items.flatMap((item) => this.#keysOf(item))
      .map((key) => ({ key, value: null }));
  }

  /** Deletes what an unfinished write left under this number. */
  async clear(number: number): Promise<void> {
    const keys = await keysUnder(this.kv, [...this.prefix, number]);
    if (keys.length === 0) return;
    await this.kv.commit([], keys.map((key) => ({ key, value: null })));
  }

  async read(number: number): Promise<Item> {
    const prefix = [...this.prefix, number];
    const limit = LARGEST_ENTRY / PIECE_BYTES + 1;
    const item = itemOf(number, await this.kv.range(prefix, { limit }));
    if (item) return item;
    throw new MsqlError("corrupt_data", `${prefix.join("/")} is damaged`);
  }

  /** The first few of `count` entries, which hold `bytes` in all. */
  async page(first: number, count: number, bytes: number): Promise<Item[]> {
    if (count === 0) return [];
    const usualPiece = Math.min(bytes / count, PIECE_BYTES);
    const pieces = await this.kv.range(this.prefix, {
      after: [...this.prefix, first],
      limit: Math.min(Math.ceil(PAGE.bytes / usualPiece), PAGE.pieces),
    });
    const byNumber = Map.groupBy(pieces, ({ key }) => key.at(-2));
    const items: Item[] = [];
    for (let number = first; number < first + count; number++) {
      const item = itemOf(number, byNumber.get(number) ?? []);
      if (!item) break;
      items.push(item);
    }
    return items.length > 0 ? items : [await this.read(first)];
  }

  #keysOf({ number, bytes }: Item): Key[] {
    const length = Math.ceil((HEADER_BYTES + bytes.length) / PIECE_BYTES);
    return Array.from({ length }, (_, i) => [...this.prefix, number, i]);
  }
}

/** `undefined` unless these are all its pieces. */
function itemOf(number: number, pieces: readonly Entry[]): Item | undefined {
  const framed = Buffer.concat(pieces.map(({ value }) => value));
  if (framed.length < HEADER_BYTES) return undefined;
  if (framed.readUInt32BE() !== framed.length) return undefined;
  const arrival = framed.readDoubleBE(4);
  return { number, arrival, bytes: framed.subarray(HEADER_BYTES) };
}
