import { MsqlError } from "../src/types/error.ts";

const TURN_MS = 20;

/**
 * For a long loop to await now and then: it gives other requests a turn, and
 * throws once the client has gone.
 */
export function createPacer(signal: AbortSignal): () => Promise<void> {
  let turnBegan = performance.now();
  return async () => {
    if (performance.now() - turnBegan > TURN_MS) {
      // Not setImmediate, which on Deno 2.9 leaves sockets unread for a second.
      await new Promise((resolve) => setTimeout(resolve));
      turnBegan = performance.now();
    }
    if (signal.aborted) throw new MsqlError("aborted", "the client went away");
  };
}
