import { Buffer } from "node:buffer";
import type { Log } from "../../src/platform/log.ts";
import { keepTrying, reasonOf } from "../../src/platform/retry.ts";
import type { Intake } from "./intake.ts";
import { FIRST_LINE, splitLines } from "./lines.ts";

/** Stores a stream of NDJSON until it ends. It cannot be read a second time. */
export async function readStream(
  file: string,
  stream: ReadableStream<Uint8Array>,
  intake: Intake,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const reader = stream.getReader();
  signal.addEventListener("abort", () => reader.cancel().catch(() => {}));
  const onFailure = (reason: string): void =>
    log("error", "input failed", { file, reason });
  let state = FIRST_LINE;
  let unfinished: Uint8Array = new Uint8Array();
  try {
    while (!signal.aborted) {
      const { done, value = new Uint8Array() } = await reader.read();
      const bytes = Buffer.concat([unfinished, value]);
      const split = splitLines(bytes, state, done);
      state = split.state;
      unfinished = bytes.subarray(split.consumed);
      if (split.lines.length > 0) {
        const store = (): Promise<void> => intake.store(file, split.lines);
        await keepTrying(store, onFailure, signal);
      }
      if (done) break;
    }
    if (!signal.aborted) log("info", "input ended", { file });
  } catch (error) {
    onFailure(reasonOf(error));
  }
}
