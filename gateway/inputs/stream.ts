import { Buffer } from "node:buffer";
import { keepTrying, reasonOf } from "../../src/platform/retry.ts";
import type { InputConfig } from "../config/inputs.ts";
import type { InputContext } from "./input.ts";
import { FIRST_LINE, splitLines } from "./lines.ts";

/** Stores a stream of NDJSON until it ends. It cannot be read a second time. */
export async function readStream(
  input: InputConfig,
  stream: ReadableStream<Uint8Array>,
  { intake, log, signal }: InputContext,
): Promise<void> {
  const file = input.id;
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
        const { lines } = split;
        const parcel = { input, source: file, lines, arrival: Date.now() };
        const store = async (): Promise<void> => {
          await intake.store([parcel]);
        };
        await keepTrying(store, onFailure, signal);
      }
      if (done) break;
    }
    if (!signal.aborted) log("info", "input ended", { file });
  } catch (error) {
    onFailure(reasonOf(error));
  }
}
