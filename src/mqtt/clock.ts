/** The client's only source of time. */
export interface Clock {
  /** Milliseconds that never step back, from any origin. */
  now(): number;
  /** Calls `action` once after `delayMs`, and returns the way to cancel it. */
  after(delayMs: number, action: () => void): () => void;
}

/** Real time. */
export const systemClock: Clock = {
  now: () => performance.now(),
  after(delayMs, action): () => void {
    const timer = setTimeout(action, delayMs);
    return () => clearTimeout(timer);
  },
};

/**
 * Acts when a deadline passes. The deadline is asked for again when the timer
 * ends, so it may move later with every packet at no cost.
 */
export class Watchdog {
  readonly #clock: Clock;
  readonly #deadline: () => number | undefined;
  readonly #action: () => void;
  #cancel: (() => void) | undefined;

  constructor(
    clock: Clock,
    deadline: () => number | undefined,
    action: () => void,
  ) {
    this.#clock = clock;
    this.#deadline = deadline;
    this.#action = action;
  }

  /** Starts to watch, unless it already does or there is no deadline. */
  arm(): void {
    if (this.#cancel) return;
    const deadline = this.#deadline();
    if (deadline === undefined) return;
    const delayMs = Math.max(0, Math.ceil(deadline - this.#clock.now()));
    this.#cancel = this.#clock.after(delayMs, () => {
      this.#cancel = undefined;
      if ((this.#deadline() ?? Infinity) <= this.#clock.now()) this.#action();
      else this.arm();
    });
  }

  disarm(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}
