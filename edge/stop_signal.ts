import { constants } from "node:os";

const SIGNALS = Deno.build.os === "windows"
  ? ["SIGINT"] as const
  : ["SIGINT", "SIGTERM", "SIGHUP"] as const;

// `deno task` and `npx` pass on the Ctrl-C that the terminal has sent already.
const ECHO_MS = 1000;

/** Aborts when the process is asked to stop. Asking again ends it at once. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  let firstAskedAt = Infinity;
  for (const name of SIGNALS) {
    Deno.addSignalListener(name, () => {
      const now = performance.now();
      if (now - firstAskedAt > ECHO_MS) {
        Deno.exit(128 + constants.signals[name]);
      }
      firstAskedAt = Math.min(firstAskedAt, now);
      stop.abort();
    });
  }
  return stop.signal;
}

/** Resolves once `signal` has aborted. */
export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve(), { once: true });
  });
}
