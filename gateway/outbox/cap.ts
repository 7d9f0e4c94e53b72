import type { Log } from "../../src/platform/log.ts";
import { reasonOf } from "../../src/platform/retry.ts";
import { sumOf } from "../../src/storage/batches.ts";
import type { Arrivals, Queue } from "./queue.ts";

/** Dropping a little more than is needed lets many drops share a commit. */
const LOW_WATER = 15 / 16;
const LOG_INTERVAL_MS = 60_000;

/** Keeps some queues within a size together, by dropping their oldest entries. */
export class Cap {
  readonly queues: Queue[] = [];
  #enforcing: Promise<void> | undefined;
  #loggedAt = -Infinity;

  constructor(
    private readonly bytes: number,
    private readonly arrivals: Arrivals,
    private readonly log: Log,
  ) {}

  get dropped(): number {
    return sumOf(this.queues, ({ dropped }) => dropped);
  }

  get #used(): number {
    return sumOf(this.queues, ({ bytes }) => bytes);
  }

  /** A failure is logged, and the next call tries again. */
  async enforce(): Promise<void> {
    if (this.#used <= this.bytes) return;
    await (this.#enforcing ??= this.#shrink()
      .catch((error) => this.#warn("the outbox is over its cap", error))
      .finally(() => this.#enforcing = undefined));
  }

  async #shrink(): Promise<void> {
    const before = this.dropped;
    while (this.#used > this.bytes * LOW_WATER) {
      const arrival = await this.#lastToDrop();
      if (arrival === undefined) break;
      for (const queue of this.queues) await queue.dropThrough(arrival);
    }
    if (this.dropped === before) return;
    this.#warn("the outbox is full: dropping the oldest reports");
  }

  async #lastToDrop(): Promise<number | undefined> {
    const oldest: { arrival: number; size: number }[] = [];
    // The newest is spared, or one larger than the cap could never be sent.
    let horizon = this.arrivals.last - 1;
    for (const queue of this.queues) {
      const items = await queue.peek();
      for (const { arrival, bytes } of items) {
        oldest.push({ arrival, size: bytes.length });
      }
      // Past its last, this queue may hold older ones than the others showed.
      if (items.length > 0 && items.length < queue.length) {
        horizon = Math.min(horizon, items.at(-1)!.arrival);
      }
    }
    let excess = this.#used - this.bytes * LOW_WATER, last: number | undefined;
    for (const item of oldest.sort((a, b) => a.arrival - b.arrival)) {
      if (excess <= 0 || item.arrival > horizon) break;
      excess -= item.size;
      last = item.arrival;
    }
    return last;
  }

  #warn(message: string, error?: unknown): void {
    if (performance.now() - this.#loggedAt < LOG_INTERVAL_MS) return;
    this.#loggedAt = performance.now();
    this.log("warn", message, {
      max_outbox: this.bytes,
      dropped: this.dropped,
      reason: error === undefined ? undefined : reasonOf(error),
    });
  }
}
