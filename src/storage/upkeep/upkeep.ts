import { clearTimeout, setTimeout } from "node:timers";
import type { Committer } from "../committer.ts";
import type { Context } from "../context.ts";
import { isUnreadable } from "../record.ts";
import { GRACE_MS, sweep } from "./sweep.ts";

const INTERVAL_MS = GRACE_MS / 2;
/** An idle table is looked at this many times in each span of its retention. */
const EXPIRY_CHECKS = 16;

/**
 * Decides when a process that writes also sweeps, and removes expired rows.
 * Commits and closing are enough to keep that going. A timer only adds the times
 * when nothing is written.
 */
export class Upkeep {
  readonly #context: Context;
  readonly #committer: Committer;
  readonly #usesTimer: boolean;
  /** When each table's expired rows were last looked for. */
  readonly #expiredAt = new Map<string, number>();
  #ranAt: number;
  #hasWritten = false;
  #isClosed = false;
  #running: Promise<void> = Promise.resolve();
  #isQueued = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(context: Context, committer: Committer, usesTimer: boolean) {
    this.#context = context;
    this.#committer = committer;
    this.#usesTimer = usesTimer;
    this.#ranAt = context.now();
  }

  /** Follows a commit, whose caller does not wait for it. */
  poke(): void {
    this.#hasWritten = true;
    this.#setTimer();
    if (Math.abs(this.#context.now() - this.#ranAt) < INTERVAL_MS) return;
    this.#runUnwatched();
  }

  run(): Promise<void> {
    const run = this.#running.then(() => this.#work());
    // Whatever fails is still there for the next run.
    this.#running = run.catch(() => {});
    return run;
  }

  /** A process too short-lived for any other run has one now. */
  async close(): Promise<void> {
    if (this.#hasWritten) this.#runUnwatched();
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#running;
  }

  #runUnwatched(): void {
    if (this.#isQueued || this.#isClosed) return;
    this.#isQueued = true;
    this.#ranAt = this.#context.now();
    this.run().catch(() => {}).finally(() => this.#isQueued = false);
  }

  async #work(): Promise<void> {
    const { catalogs, now } = this.#context;
    let isAnyLeft = true;
    try {
      isAnyLeft = await sweep(this.#context);
      for (const table of catalogs.latest.tables) {
        if (table.retention === undefined) continue;
        isAnyLeft = true;
        const since = now() - (this.#expiredAt.get(table.id) ?? -Infinity);
        if (Math.abs(since) < table.retention * 1000 / EXPIRY_CHECKS) continue;
        this.#expiredAt.set(table.id, now());
        await this.#committer.fold(table, "expiry").catch((error) => {
          // A damaged table must not keep the later ones from expiring.
          if (!isUnreadable(error)) throw error;
        });
      }
    } finally {
      if (isAnyLeft) this.#setTimer();
    }
  }

  #setTimer(): void {
    if (!this.#usesTimer || this.#timer || this.#isClosed) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#runUnwatched();
    }, GRACE_MS + 1000).unref();
  }
}
