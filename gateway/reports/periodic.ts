import {
  isStoreFault,
  keepTrying,
  pause,
  reasonOf,
} from "../../src/platform/retry.ts";
import type { Report } from "./report.ts";
import { formatTime, type Schedule } from "./schedule.ts";

/** The most missed windows that are caught up. Older ones are dropped. */
export const MOST_MISSED_WINDOWS = 1440;

// A device with no battery starts in 1970, and stays there until it is synced.
const EARLIEST_TRUE_TIME = Date.UTC(2025, 0);
// Timers do not follow a step of the wall clock.
const LONGEST_SLEEP_MS = 1000;

/** Runs a report for each window of `schedule`, once and in order. */
export async function runPeriodically(
  report: Report,
  schedule: Schedule,
): Promise<void> {
  const { signal, now, log } = report.context;
  if (now() < EARLIEST_TRUE_TIME) {
    log("warn", "waiting for the clock to be set", {
      report: report.config.name,
    });
  }
  while (!signal.aborted) {
    await keepTrying(
      () => step(report, schedule),
      (reason) => report.fail(reason, "it will be tried again"),
      signal,
    );
  }
}

async function step(report: Report, schedule: Schedule): Promise<void> {
  const { cursor, config, context: { signal, now, log } } = report;
  if (now() < EARLIEST_TRUE_TIME) return await pause(LONGEST_SLEEP_MS, signal);
  const settled = now() - config.delayMs;
  if (!cursor) {
    const time = schedule.atOrBefore(now());
    return await report.moveTo({ time, dropped: 0 });
  }
  const end = schedule.after(cursor.time);
  if (end > settled) {
    return await pause(Math.min(end - settled, LONGEST_SLEEP_MS), signal);
  }

  const windows = schedule.countBetween(cursor.time, settled) -
    MOST_MISSED_WINDOWS;
  if (windows > 0) {
    const latest = schedule.atOrBefore(settled);
    const time = schedule.stepBack(latest, MOST_MISSED_WINDOWS);
    await report.moveTo({ ...cursor, time, dropped: cursor.dropped + windows });
    return log("warn", "dropped missed windows", {
      report: config.name,
      windows,
      start: formatTime(cursor.time),
      end: formatTime(time),
    });
  }

  try {
    await report.run(cursor.time, { ...cursor, time: end });
  } catch (error) {
    if (signal.aborted || isStoreFault(error)) throw error;
    // The same rows would fail again, and hold up every later window.
    await report.moveTo({ ...cursor, time: end, dropped: cursor.dropped + 1 });
    const outcome = `dropped the window from ${formatTime(cursor.time)}`;
    report.fail(reasonOf(error), outcome);
  }
}
