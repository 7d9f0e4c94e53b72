import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { Key, KvStore, Mutation } from "../../src/storage/kv.ts";
import { KEYS, keysUnder } from "../keys.ts";
import { type Item, Pieces } from "./pieces.ts";

const PIECES_PER_COMMIT = 10;

/** Counts the entries of all queues, which tells their age with no clock. */
export interface Arrivals {
  last: number;
}

/** All that has ever passed one end of the queue. */
interface End {
  readonly entries: number;
  readonly bytes: number;
}

type Front = End & { readonly dropped: number };
type Back = End & { readonly arrival: number };

/** How many entries leave the queue, and what else that commit holds. */
export interface Taking {
  readonly count: number;
  readonly carried: readonly Mutation[];
}

/**
 * A durable queue of numbered entries, for one writer. An entry exists once the
 * back has passed its number, so its pieces can be written ahead of that commit.
 */
export class Queue {
  readonly pieces: Pieces;
  readonly #frontKey: Key;
  readonly #backKey: Key;
  #front: Front = { entries: 0, bytes: 0, dropped: 0 };
  #back: Back = { entries: 0, bytes: 0, arrival: 0 };
  #mayHaveStrayPieces = true;
  #frontIsFree: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly kv: KvStore,
    private readonly arrivals: Arrivals,
    kind: string,
    name: string,
  ) {
    this.#frontKey = [...KEYS.queueFirsts(kind), name];
    this.#backKey = [...KEYS.queueNexts(kind), name];
    this.pieces = new Pieces(kv, [...KEYS.queuePieces(kind), name]);
  }

  static async open(
    kv: KvStore,
    arrivals: Arrivals,
    kind: string,
    name: string,
  ): Promise<Queue> {
    const queue = new Queue(kv, arrivals, kind, name);
    queue.#front = await readRecord(kv, queue.#frontKey) ?? queue.#front;
    queue.#back = await readRecord(kv, queue.#backKey) ?? queue.#back;
    arrivals.last = Math.max(arrivals.last, queue.#back.arrival);
    return queue;
  }

  /** The queues of a kind that have ever held an entry. */
  static async names(kv: KvStore, kind: string): Promise<string[]> {
    const keys = await keysUnder(kv, KEYS.queueNexts(kind));
    return keys.map((key) => key.at(-1) as string);
  }

  get length(): number {
    return this.#back.entries - this.#front.entries;
  }

  /** The number that the next entry will have. */
  get nextNumber(): number {
    return this.#back.entries;
  }

  get bytes(): number {
    return this.#back.bytes - this.#front.bytes;
  }

  /** The entries that `dropThrough` has ever removed. */
  get dropped(): number {
    return this.#front.dropped;
  }

  /** Adds an entry and applies `carried`: both, or neither. */
  async add(bytes: Uint8Array, carried: readonly Mutation[]): Promise<void> {
    await this.#append(bytes, carried);
  }

  /** Adds an entry to an empty queue and takes it again, in the one commit. */
  pass(bytes: Uint8Array, carried: readonly Mutation[]): Promise<Item> {
    const front = past(this.#front, [{ bytes }]);
    const taken = recordWrite(this.#frontKey, front);
    return this.#append(bytes, [taken, ...carried], front);
  }

  /** Some of the oldest entries: at least one, unless the queue is empty. */
  peek(): Promise<Item[]> {
    return this.#atFront((items) => Promise.resolve(items));
  }

  /** Removes the first entries. Their pieces stay until the taker deletes them. */
  take<T extends Taking>(choose: (items: Item[]) => T): Promise<T> {
    return this.#atFront(async (items) => {
      const taking = choose(items);
      const front = past(this.#front, items.slice(0, taking.count));
      await this.#moveFront(front, taking.carried);
      return taking;
    });
  }

  /** Deletes and counts those that `peek` gives, up to this arrival. */
  dropThrough(arrival: number): Promise<void> {
    return this.#atFront(async (items) => {
      const old = items.filter((item) => item.arrival <= arrival);
      if (old.length === 0) return;
      await this.#moveFront(
        { ...past(this.#front, old), dropped: this.dropped + old.length },
        this.pieces.deletions(old),
      );
    });
  }

  /** Moves the oldest entry to the end of `other`, in one commit. */
  moveFirstTo(other: Queue): Promise<void> {
    return this.#atFront(async ([item]) => {
      const front = past(this.#front, [item!]);
      await other.add(item!.bytes, [
        recordWrite(this.#frontKey, front),
        ...this.pieces.deletions([item!]),
      ]);
      this.#front = front;
    });
  }

  async #append(
    bytes: Uint8Array,
    carried: readonly Mutation[],
    front?: Front,
  ): Promise<Item> {
    const number = this.#back.entries, arrival = ++this.arrivals.last;
    if (this.#mayHaveStrayPieces) await this.pieces.clear(number);
    this.#mayHaveStrayPieces = true;
    const item = { number, arrival, bytes }, writes = this.pieces.writes(item);
    while (writes.length > PIECES_PER_COMMIT) {
      await this.kv.commit([], writes.splice(0, PIECES_PER_COMMIT));
    }
    const back = { ...past(this.#back, [item]), arrival };
    const published = recordWrite(this.#backKey, back);
    await this.kv.commit([], [...writes, published, ...carried]);
    this.#back = back;
    this.#front = front ?? this.#front;
    this.#mayHaveStrayPieces = false;
    return item;
  }

  async #moveFront(front: Front, carried: readonly Mutation[]): Promise<void> {
    await this.kv.commit([], [recordWrite(this.#frontKey, front), ...carried]);
    this.#front = front;
  }

  // The sender and the cap both take from the front, so they take turns.
  #atFront<T>(task: (items: Item[]) => Promise<T>): Promise<T> {
    const done = this.#frontIsFree.then(async () =>
      task(await this.pieces.page(this.#front.entries, this.length, this.bytes))
    );
    this.#frontIsFree = done.then(() => {}, () => {});
    return done;
  }
}

function past<T extends End>(
  end: T,
  items: readonly Pick<Item, "bytes">[],
): T {
  const bytes = items.reduce((sum, { bytes }) => sum + bytes.length, end.bytes);
  return { ...end, entries: end.entries + items.length, bytes };
}
