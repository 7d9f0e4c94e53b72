import { setImmediate } from "node:timers/promises";

/** Lets every chain of promises run as far as it can. */
export const settle = () => setImmediate();

/** Time that moves only when a test says so. */
export class SimulatedClock {
  #now = 0;
  #timers = new Set();

  get pendingTimers() {
    return this.#timers.size;
  }

  now() {
    return this.#now;
  }

  after(delayMs, action) {
    const timer = { at: this.#now + delayMs, action };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  async advance(ms) {
    const end = this.#now + ms;
    while (true) {
      await settle();
      const [timer] = [...this.#timers].sort((a, b) => a.at - b.at);
      if (!timer || timer.at > end) break;
      this.#timers.delete(timer);
      this.#now = timer.at;
      timer.action();
    }
    this.#now = end;
  }
}
