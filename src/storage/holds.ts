// What this process is still using, so that no sweep deletes it. Short work is
// safe within the sweep's grace time. Longer work is named in a lease, which
// other processes read.
import { clearInterval, setInterval } from "node:timers";
import { leaseKey, randomId } from "./keys.ts";
import type { KvStore } from "./kv.ts";
import { sealJson } from "./record.ts";

export interface Claims {
  /** A table's id, and an epoch of it that is being read. */
  readonly epochs: readonly (readonly [string, number])[];
  readonly stagings: readonly string[];
}

export interface Lease extends Claims {
  readonly time: number;
}

export interface Hold extends Claims {
  epochs: Claims["epochs"];
  release(): void;
}

const TICK_MS = 1000;
const RENEWAL_TICKS = 10;
const NO_CLAIMS = JSON.stringify({ epochs: [], stagings: [] });

export class Holds {
  readonly #kv: KvStore;
  readonly #now: () => number;
  readonly #key = leaseKey(randomId());
  /** With the tick of each one's making. Weak, since a stream may be dropped unfinished. */
  readonly #holds = new Map<WeakRef<Hold>, number>();
  #timer: ReturnType<typeof setInterval> | undefined;
  #ticks = 0;
  #leased = { claims: NO_CLAIMS, tick: 0 };
  #renewing: Promise<void> | undefined;
  #isClosed = false;

  constructor(kv: KvStore, now: () => number) {
    this.#kv = kv;
    this.#now = now;
  }

  ofEpochs(epochs: Claims["epochs"]): Hold {
    return this.#add({ epochs, stagings: [] });
  }

  ofStaging(id: string): Hold {
    return this.#add({ epochs: [], stagings: [id] });
  }

  /** What is held now, by holds made before the tick `before`. */
  claims(before = Infinity): Claims {
    const oldest = new Map<string, number>(), stagings: string[] = [];
    for (const [reference, tick] of this.#holds) {
      const hold = reference.deref();
      if (!hold) this.#holds.delete(reference);
      if (!hold || tick >= before) continue;
      stagings.push(...hold.stagings);
      for (const [id, epoch] of hold.epochs) {
        oldest.set(id, Math.min(epoch, oldest.get(id) ?? epoch));
      }
    }
    return { epochs: [...oldest], stagings };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#holds.clear();
    await this.#renewing;
    await this.#renew();
  }

  #add(claims: Claims): Hold {
    const hold = { ...claims, release: () => this.#holds.delete(reference) };
    const reference: WeakRef<Hold> = new WeakRef(hold);
    this.#holds.set(reference, this.#ticks);
    if (!this.#isClosed) {
      this.#timer ??= setInterval(() => this.#tick(), TICK_MS).unref();
    }
    return hold;
  }

  #tick(): void {
    this.#ticks++;
    if (this.#renewing) return;
    this.#renewing = this.#renew().then(() => {
      this.#renewing = undefined;
      if (this.#holds.size > 0 || this.#leased.claims !== NO_CLAIMS) return;
      clearInterval(this.#timer);
      this.#timer = undefined;
    });
  }

  async #renew(): Promise<void> {
    const tick = this.#ticks, held = this.claims(tick - 1);
    const claims = JSON.stringify(held), isIdle = claims === NO_CLAIMS;
    const isFresh = isIdle || tick - this.#leased.tick < RENEWAL_TICKS;
    if (claims === this.#leased.claims && isFresh) return;
    const lease: Lease = { ...held, time: this.#now() };
    try {
      const value = isIdle ? null : sealJson(lease);
      await this.#kv.commit([], [{ key: this.#key, value }]);
      this.#leased = { claims, tick };
    } catch {
      // The next tick tries again. A store that takes no writes is not swept.
    }
  }
}
