import type { Log, LogFields } from "../src/platform/log.ts";

const LINES_A_MINUTE = 20;

/** Logs warnings that others can cause at will, but only so many a minute. */
export class LogRation {
  #minuteEnd = 0;
  #count = 0;

  constructor(private readonly log: Log, private readonly hint?: string) {}

  warn(message: string, fields: LogFields): void {
    const now = performance.now();
    if (now >= this.#minuteEnd) {
      this.#minuteEnd = now + 60_000;
      this.#count = 0;
    }
    if (++this.#count <= LINES_A_MINUTE) this.log("warn", message, fields);
    else if (this.#count === LINES_A_MINUTE + 1) {
      const { hint } = this;
      this.log("warn", `not logging "${message}" again this minute`, { hint });
    }
  }
}
