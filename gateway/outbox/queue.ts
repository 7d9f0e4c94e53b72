import { Buffer } from "node:buffer";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { Key, KvStore, Mutation } from "../../src/storage/kv.ts";
import { MsqlError } from "../../src/types/error.ts";
import { KEYS, keysUnder } from "../keys.ts";

const PIECE_BYTES = 64 * 1024;
const PIECES_PER_COMMIT = 10;

/** The most bytes in an entry; all its pieces can be deleted in one commit. */
export const LARGEST_ENTRY = 32 * 1024 * 1024;

/**
 * A durable queue of numbered entries, for one writer and one reader. An entry
 * is its length and its bytes, cut into pieces that fit a value. It exists once
 * `next` has passed its number, so pieces can be written ahead of that commit.
 */
export class Queue {
  readonly #kv: KvStore;
  readonly #firstKey: Key;
  readonly #nextKey: Key;
  readonly #pieces: Key;
  #first = 0;
  #next = 0;
  #mayHaveStrayPieces = true;

  private constructor(kv: KvStore, kind: string, name: string) {
    this.#kv = kv;
    this.#firstKey = [...KEYS.queueFirsts(kind), name];
    this.#nextKey = [...KEYS.queueNexts(kind), name];
    this.#pieces = [...KEYS.queuePieces(kind), name];
  }

  static async open(kv: KvStore, kind: string, name: string): Promise<Queue> {
    const queue = new Queue(kv, kind, name);
    queue.#first = await readRecord<number>(kv, queue.#firstKey) ?? 0;
    queue.#next = await readRecord<number>(kv, queue.#nextKey) ?? 0;
    return queue;
  }

  /** The queues of a kind that have ever held an entry. */
  static async names(kv: KvStore, kind: string): Promise<string[]> {
    const keys = await keysUnder(kv, KEYS.queueNexts(kind));
    return keys.map((key) => key.at(-1) as string);
  }

  /** The number of the oldest entry. */
  get first(): number {
    return this.#first;
  }

  /** The number that the next entry will have. */
  get next(): number {
    return this.#next;
  }

  get length(): number {
    return this.#next - this.#first;
  }

  /** Adds an entry and applies `carried`: both, or neither. */
  async add(bytes: Uint8Array, carried: readonly Mutation[]): Promise<void> {
    if (this.#mayHaveStrayPieces) {
      const strays = await this.#deletions(this.#next, this.#next + 1);
      if (strays.length > 0) await this.#kv.commit([], strays);
    }
    this.#mayHaveStrayPieces = true;
    const framed = Buffer.concat([new Uint8Array(4), bytes]);
    framed.writeUInt32BE(framed.length);
    let pieces: Mutation[] = [];
    for (let at = 0; at < framed.length; at += PIECE_BYTES) {
      if (pieces.length === PIECES_PER_COMMIT) {
        await this.#kv.commit([], pieces);
        pieces = [];
      }
      pieces.push({
        key: [...this.#pieces, this.#next, at / PIECE_BYTES],
        value: new Uint8Array(framed.subarray(at, at + PIECE_BYTES)),
      });
    }
    const published = recordWrite(this.#nextKey, this.#next + 1);
    await this.#kv.commit([], [...pieces, published, ...carried]);
    this.#next++;
    this.#mayHaveStrayPieces = false;
  }

  /** Moves the oldest entry to the end of `other`, in one commit. */
  async moveFirstTo(other: Queue): Promise<void> {
    const bytes = await this.read(this.#first);
    await other.add(bytes, await this.#removal(this.#first + 1));
    this.#first++;
  }

  async read(entry: number): Promise<Uint8Array> {
    const prefix = [...this.#pieces, entry];
    const limit = LARGEST_ENTRY / PIECE_BYTES + 1;
    const pieces = await this.#kv.range(prefix, { limit });
    const framed = Buffer.concat(pieces.map(({ value }) => value));
    if (framed.length < 4 || framed.readUInt32BE() !== framed.length) {
      throw new MsqlError("corrupt_data", `${prefix.join("/")} is damaged`);
    }
    return framed.subarray(4);
  }

  /** Drops the entries before `entry` and applies `carried`, in one commit. */
  async removeBefore(
    entry: number,
    carried: readonly Mutation[],
  ): Promise<void> {
    await this.#kv.commit([], [...await this.#removal(entry), ...carried]);
    this.#first = entry;
  }

  async #removal(first: number): Promise<Mutation[]> {
    const deletions = await this.#deletions(this.#first, first);
    return [...deletions, recordWrite(this.#firstKey, first)];
  }

  async #deletions(from: number, to: number): Promise<Mutation[]> {
    const keys: Key[] = [];
    for (let entry = from; entry < to; entry++) {
      keys.push(...await keysUnder(this.#kv, [...this.#pieces, entry]));
    }
    return keys.map((key) => ({ key, value: null }));
  }
}
