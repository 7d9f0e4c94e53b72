import process from "node:process";
import { emitKeypressEvents, type Key } from "node:readline";

/** A key, or a run of plain characters, which has no `key`. */
export interface Stroke {
  readonly text: string;
  readonly key?: Key;
}

const INTERRUPT: Stroke = { text: "", key: { ctrl: true, name: "c" } };
const ENDING_SIGNALS = Deno.build.os === "windows"
  ? []
  : ["SIGTERM", "SIGHUP", "SIGQUIT"] as const;

/**
 * The terminal's keys. It stays in raw mode while a query runs, so that Ctrl-C
 * is a key, and not a signal that would also end `npx` or `deno task`.
 */
export class Keyboard implements Disposable {
  #queue: Stroke[] = [];
  #wake: (() => void) | undefined;
  #work: AbortController | undefined;
  #hasEnded = false;
  #previousName: string | undefined;

  constructor() {
    emitKeypressEvents(process.stdin);
    process.stdin.setRawMode(true)
      .on("keypress", (text, key) => this.#press({ text: text ?? "", key }))
      .on("end", () => this.#end())
      .on("error", () => this.#end());
    Deno.addSignalListener("SIGINT", () => this.#press(INTERRUPT));
    for (const name of ENDING_SIGNALS) {
      Deno.addSignalListener(name, () => {
        // A second one does not wait for a store that hangs.
        if (this.#hasEnded) process.exit(1);
        Deno.exitCode = 1;
        this.#end();
      });
    }
  }

  /** Whether more has come already, as it has in the middle of a paste. */
  get hasMore(): boolean {
    return this.#queue.length > 0;
  }

  /** The next stroke, or nothing once the terminal has gone. */
  async next(): Promise<Stroke | undefined> {
    while (!this.hasMore && !this.#hasEnded) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    return this.#hasEnded ? undefined : this.#queue.shift();
  }

  /** Runs `work` with a signal that Ctrl-C aborts. Other keys wait. */
  async during<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    this.#work = new AbortController();
    try {
      return await work(this.#work.signal);
    } finally {
      this.#work = undefined;
    }
  }

  [Symbol.dispose](): void {
    process.stdin.setRawMode(false).pause();
  }

  #press({ text, key }: Stroke): void {
    const endsCrLf = key?.name === "enter" && this.#previousName === "return";
    this.#previousName = key?.name;
    // `deno task` does not stop with its child, so Ctrl-Z would hang the terminal.
    if (endsCrLf || (key?.ctrl && key.name === "z")) return;
    if (key?.ctrl && key.name === "c") {
      // Like a terminal, it drops what was typed ahead.
      this.#queue = this.#work ? [] : [INTERRUPT];
      this.#work?.abort();
    } else if (!key?.meta && /^\P{Cc}+$/u.test(text)) {
      // Joined, since readline measures the whole line for each stroke.
      const last = this.#queue.at(-1);
      const before = last && !last.key ? this.#queue.pop()!.text : "";
      this.#queue.push({ text: before + text });
    } else this.#queue.push({ text, key });
    this.#wake?.();
  }

  #end(): void {
    this.#hasEnded = true;
    this.#work?.abort();
    this.#wake?.();
  }
}
