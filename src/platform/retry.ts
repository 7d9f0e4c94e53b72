import { setTimeout } from "node:timers/promises";
import { type ErrorCode, MsqlError } from "../types/error.ts";

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 30_000;

const STORE_FAULTS: readonly ErrorCode[] = [
  "conflict",
  "storage_failure",
  "corrupt_data",
  "unsupported_format",
  "closed",
];

/** Waits, but ends early and quietly on abort. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await setTimeout(ms, undefined, { signal }).catch(() => {});
}

/** A failure in one line, with no stack. */
export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether the store is at fault, and not what was asked of it. */
export function isStoreFault(error: unknown): boolean {
  return error instanceof MsqlError && STORE_FAULTS.includes(error.code);
}

/**
 * Runs `task` until it succeeds or `signal` aborts, waiting longer after each
 * failure. `onFailure` hears of a failure once, however often it repeats.
 */
export async function keepTrying(
  task: () => Promise<void>,
  onFailure: (reason: string) => void,
  signal: AbortSignal,
): Promise<void> {
  let waitMs = FIRST_WAIT_MS;
  let lastReason: string | undefined;
  do {
    try {
      return await task();
    } catch (error) {
      if (signal.aborted) return;
      const reason = reasonOf(error);
      if (reason !== lastReason) onFailure(lastReason = reason);
    }
    await pause(waitMs, signal);
    waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS);
  } while (!signal.aborted);
}
