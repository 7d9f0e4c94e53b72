import { reasonOf } from "../../src/platform/retry.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Schedule } from "./schedule.ts";

const SECOND = 1000;
const QUARTER_HOUR = 900 * SECOND;
/** The rarest firing is on a 29 February that is a given day of the week. */
const LONGEST_WINDOW = 41 * 366 * 86_400 * SECOND;
const SAMPLE = { from: Date.UTC(2025, 0), firings: 24 };
/** Counting is slow, so past this many firings the rest is estimated. */
const MOST_COUNTED = 200;

/** The firings of a cron pattern, which may begin with a field for seconds. */
export async function cron(
  pattern: string,
  timezone?: string,
): Promise<Schedule> {
  const after = await firingsOf(pattern, timezone);
  let shortestMs = Infinity;
  for (let i = 0, time = after(SAMPLE.from); i < SAMPLE.firings; i++) {
    if (time === Infinity) break;
    const next = after(time);
    shortestMs = Math.min(shortestMs, next - time);
    time = next;
  }
  if (shortestMs === Infinity) throw wrong("it never fires");
  return {
    shortestMs,
    after,
    atOrBefore(time) {
      let back = SECOND;
      while (after(time - back) > time && back < LONGEST_WINDOW) back *= 2;
      let [low, high] = [time - back, time];
      while (high - low > SECOND) {
        const middle = Math.floor((low + high) / 2);
        if (after(middle) <= time) low = middle;
        else high = middle;
      }
      return after(low);
    },
    countBetween(from, to) {
      let count = 0;
      for (let time = after(from); time <= to; time = after(time)) {
        if (++count < MOST_COUNTED) continue;
        return Math.round(count * (to - from) / (time - from));
      }
      return count;
    },
  };
}

async function firingsOf(
  pattern: string,
  timezone: string | undefined,
): Promise<Schedule["after"]> {
  // Croner would take it for the date of a single run.
  if (pattern.includes(":")) throw wrong("it is not a cron pattern");
  const { Cron } = await import("croner");
  const zone = timezone === undefined ? { utcOffset: 0 } : { timezone };
  try {
    const job = new Cron(pattern, { ...zone, mode: "5-or-6-parts" });
    return (time) => {
      // In the hour that repeats in autumn, it can answer with the first pass.
      for (let from = time;; from += QUARTER_HOUR) {
        const next = job.nextRun(new Date(from))?.getTime() ?? Infinity;
        if (next > time) return next;
      }
    };
  } catch (error) {
    throw wrong(reasonOf(error).replace(/^CronPattern: /, ""));
  }
}

function wrong(reason: string): MsqlError {
  return new MsqlError("invalid_config", reason, {
    hint: 'write minute, hour, day, month and weekday, such as "0 6 * * MON"',
  });
}
