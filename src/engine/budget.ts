// A query's time and memory, and its manners on the event loop.
import type { MemoryAccount } from "../functions/declaration.ts";
import { MsqlError } from "../types/error.ts";
import type { Pause } from "./stream.ts";

/** What one call may use. `Infinity` lifts a limit. */
export interface QueryLimits {
  /** Milliseconds, not counting waits for a stream's reader. Default: 5 minutes. */
  readonly timeMs?: number;
  /** Bytes of hash tables, sorts and collected rows, estimated. Default: 1 GiB. */
  readonly memoryBytes?: number;
}

export const DEFAULT_LIMITS = { timeMs: 300_000, memoryBytes: 2 ** 30 };
const TURN_MS = 10;

function limitOf(limits: QueryLimits, name: keyof QueryLimits): number {
  const limit = limits[name] ?? DEFAULT_LIMITS[name];
  if (typeof limit === "number" && limit > 0) return limit;
  const reason = `limits.${name} must be a positive number`;
  throw new MsqlError("invalid_argument", reason);
}

export class Budget implements MemoryAccount {
  usedBytes = 0;
  readonly #timeMs: number;
  readonly #memoryBytes: number;
  #deadline: number;
  #turnEnd: number;
  #nextTurn: Pause;

  constructor(limits: QueryLimits = {}, private readonly signal?: AbortSignal) {
    this.#timeMs = limitOf(limits, "timeMs");
    this.#memoryBytes = limitOf(limits, "memoryBytes");
    const now = performance.now();
    this.#deadline = now + this.#timeMs;
    this.#turnEnd = now + TURN_MS;
  }

  /** Throws if the query must stop. */
  check(now: number = performance.now()): void {
    if (this.signal?.aborted) {
      const cause = this.signal.reason;
      throw new MsqlError("aborted", "the query was aborted", { cause });
    }
    if (now > this.#deadline) {
      const reason = `the query ran past its time limit of ${this.#timeMs} ms`;
      throw new MsqlError("timeout", reason);
    }
  }

  /** Checks, and lets the event loop run if this query has had its turn. */
  pause(now: number = performance.now()): Pause {
    this.check(now);
    if (now < this.#turnEnd - TURN_MS / 2) return undefined;
    // It is asked for in mid-turn, so that it is due by the end and nothing sleeps.
    this.#nextTurn ??= this.nextTurn().then(() => {
      this.#nextTurn = undefined;
      this.#turnEnd = performance.now() + TURN_MS;
    });
    return now < this.#turnEnd ? undefined : this.#nextTurn;
  }

  /** Only a timer makes Deno poll its sockets; `setImmediate` starves them. */
  protected nextTurn(): Promise<void> {
    return new Promise((resolve) => setTimeout(resolve, 0));
  }

  /** Gives back time that was not the query's. */
  extend(milliseconds: number): void {
    this.#deadline += milliseconds;
  }

  charge(bytes: number): void {
    this.usedBytes += bytes;
    if (this.usedBytes <= this.#memoryBytes) return;
    const limit = this.#memoryBytes.toLocaleString("en-US");
    throw new MsqlError(
      "limit_exceeded",
      `the query needs more than its memory limit of ${limit} bytes`,
      { hint: "filter, aggregate or LIMIT it" },
    );
  }
}

/** The part of the memory budget that one operator holds. */
export class Account implements MemoryAccount {
  bytes = 0;

  constructor(private readonly parent: MemoryAccount) {}

  charge(bytes: number): void {
    this.bytes += bytes;
    this.parent.charge(bytes);
  }

  release(): void {
    this.charge(-this.bytes);
  }
}
