/** Wakes one loop. A ring while the loop is busy is kept for its next wait. */
export class Bell {
  #rung = false;
  #wake: (() => void) | undefined;

  ring(): void {
    this.#rung = true;
    this.#wake?.();
  }

  /** Ends at the next ring, on abort, or after `timeoutMs`. */
  async wait(signal: AbortSignal, timeoutMs?: number): Promise<void> {
    if (!this.#rung && !signal.aborted) {
      const { promise, resolve } = Promise.withResolvers<void>();
      const wake = this.#wake = (): void => resolve();
      const timer = timeoutMs === undefined
        ? undefined
        : setTimeout(wake, timeoutMs);
      signal.addEventListener("abort", wake);
      await promise;
      signal.removeEventListener("abort", wake);
      clearTimeout(timer);
    }
    this.#rung = false;
  }
}
