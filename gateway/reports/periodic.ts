import {
  isStoreFault,
  keepTrying,
  pause,
  reasonOf,
} from "../../src/platform/retry.ts";
import { CLOCK_POLL_MS, type Report } from "./report.ts";
import { formatTime, type Schedule } from "./schedule.ts";
import { begun, extended, spanAt } from "./spans.ts";

const HOUR = 3_600_000;

/** How far back missed windows are caught up: the lesser of the two. */
interface Bound {
  readonly windows: number;
  readonly ms: number;
}

const AFTER_A_STOP: Bound = { windows: 1440, ms: 31 * 24 * HOUR };
// No time has passed in the windows that a clock jumps over.
const AFTER_A_JUMP: Bound = { windows: 60, ms: HOUR };
const LEAST_JUMP_MS = 60_000;

// A device with no battery starts in 1970, and stays there until it is synced.
const EARLIEST_TRUE_TIME = Date.UTC(2025, 0);

/** Runs a report for each window of `schedule`, once and in order. */
export async function runPeriodically(
  report: Report,
  schedule: Schedule,
): Promise<void> {
  const { signal, now, log } = report.context;
  const fields = { report: report.config.name };
  if (now() < EARLIEST_TRUE_TIME) {
    log("warn", "waiting for the clock to be set", fields);
  }
  let lastOffset: number | undefined;
  const look = async (): Promise<void> => {
    const time = now(), offset = time - performance.now();
    if (time < EARLIEST_TRUE_TIME) return await pause(CLOCK_POLL_MS, signal);
    const jump = offset - (lastOffset ?? offset);
    const bound = jump > LEAST_JUMP_MS ? AFTER_A_JUMP : AFTER_A_STOP;
    if (Math.abs(jump) > LEAST_JUMP_MS) {
      const seconds = Math.round(jump / 1000);
      log("warn", "the clock jumped", { ...fields, seconds });
    }
    await step(report, schedule, time, bound);
    lastOffset = offset;
  };
  while (!signal.aborted) {
    await keepTrying(
      look,
      (reason) => report.fail(reason, "it will be tried again"),
      signal,
    );
  }
}

async function step(
  report: Report,
  schedule: Schedule,
  time: number,
  bound: Bound,
): Promise<void> {
  const { cursor, config, context: { signal } } = report;
  const { spans = [] } = cursor, settled = time - config.delayMs;
  if (!spans[0] || time < spans[0].start) {
    const start = schedule.atOrBefore(time);
    return await report.moveTo({ ...cursor, spans: begun(spans, 0, start, 0) });
  }
  const index = Math.max(spanAt(spans, schedule, settled), 0);
  const start = spans[index]!.end, next = spans[index + 1];
  const end = Math.min(schedule.after(start), next?.start ?? Infinity);
  if (end > settled) {
    return await pause(Math.min(end - settled, CLOCK_POLL_MS), signal);
  }
  // The window that a stop or a jump cut short has readings, so it always runs.
  await runWindow(report, start, end, {
    ...cursor,
    spans: extended(spans, index, end),
    // The clock has come back to windows that were given up.
    dropped: cursor.dropped - (next?.skipped ?? 0),
  });
  const reach = Math.min(bound.windows * schedule.shortestMs, bound.ms);
  if (end >= settled - reach || end === next?.start) return;
  const resume = schedule.atOrBefore(schedule.atOrBefore(settled) - reach);
  if (resume > end) await skip(report, schedule, index, resume);
}

async function runWindow(
  report: Report,
  start: number,
  end: number,
  cursor: Report["cursor"],
): Promise<void> {
  try {
    await report.store(await report.query(start, end), cursor);
  } catch (error) {
    if (report.context.signal.aborted || isStoreFault(error)) throw error;
    // The same rows would fail again, and hold up every later window.
    await report.moveTo({ ...cursor, dropped: cursor.dropped + 1 });
    report.fail(
      reasonOf(error),
      `dropped the window from ${formatTime(start)}`,
    );
  }
}

async function skip(
  report: Report,
  schedule: Schedule,
  index: number,
  resume: number,
): Promise<void> {
  const { cursor } = report, { end } = cursor.spans![index]!;
  const windows = schedule.countBetween(end, resume);
  await report.moveTo({
    ...cursor,
    spans: begun(cursor.spans!, index + 1, resume, windows),
    dropped: cursor.dropped + windows,
  });
  report.context.log("warn", "dropped missed windows", {
    report: report.config.name,
    windows,
    start: formatTime(end),
    end: formatTime(resume),
  });
}
