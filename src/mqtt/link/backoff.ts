/** How long the client waits after trying every broker. */
export interface BackoffOptions {
  /** The first wait; each later one is twice as long. 1,000 by default. */
  initialMs?: number;
  /** The longest wait. 16,000 by default. */
  maxMs?: number;
  /** The random shift either way, at most half the wait. 500 by default. */
  jitterMs?: number;
  /** How long a connection must last to restart the series. 30,000 by default. */
  resetAfterMs?: number;
}

/** The series of waits between rounds of connection attempts. */
export class Backoff {
  readonly #options: Required<BackoffOptions>;
  readonly #random: () => number;
  #rounds = 0;

  constructor(options: Required<BackoffOptions>, random: () => number) {
    this.#options = options;
    this.#random = random;
  }

  nextDelayMs(): number {
    const { initialMs, maxMs, jitterMs } = this.#options;
    const delayMs = Math.min(initialMs * 2 ** this.#rounds++, maxMs);
    const spreadMs = Math.min(jitterMs, delayMs / 2);
    return Math.round(delayMs + (this.#random() * 2 - 1) * spreadMs);
  }

  /** A short connection does not count, or two clients with one id would race. */
  connectionLasted(durationMs: number): void {
    if (durationMs >= this.#options.resetAfterMs) this.#rounds = 0;
  }
}
