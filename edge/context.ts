// What the steps of one request leave for each other.
import type { Context } from "hono";

export type Right = "query" | "append" | "change";

export interface Env {
  Variables: {
    requestId: string;
    /** The kind of the token, or `loopback`. */
    caller: string;
    rights: readonly Right[];
    /** The code of the problem, if the request failed. */
    failure?: string;
    /** Resolves when a streamed answer has ended, in whatever way. */
    sending?: Promise<void>;
  };
}

/** For a middleware, after `next`: a streamed answer outlives its handler. */
export function whenSent(c: Context<Env>, action: () => void): void {
  const sending = c.get("sending");
  if (sending) sending.then(action);
  else action();
}
