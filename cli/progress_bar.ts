const CELLS = 24;
const CLEAR_LINE = "\r\x1b[K";

/** One line on stderr, if that is a terminal. It needs no turn of the event loop. */
export class ProgressBar implements Disposable {
  readonly #isSeen = Deno.stderr.isTerminal();
  #line = "";

  /** `share` is from 0 to 1. */
  show(step: string, share: number): void {
    const bar = "█".repeat(Math.floor(share * CELLS)).padEnd(CELLS, "░");
    this.#draw(`${bar} ${`${Math.floor(share * 100)}`.padStart(3)}% ${step}`);
  }

  clear(): void {
    this.#draw("");
  }

  [Symbol.dispose](): void {
    this.clear();
  }

  #draw(line: string): void {
    if (!this.#isSeen || line === this.#line) return;
    this.#line = line;
    Deno.stderr.writeSync(new TextEncoder().encode(CLEAR_LINE + line));
  }
}
