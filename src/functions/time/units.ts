// Units of the clock and the calendar, and lengths of time made of them.
import { MsqlError, quoted } from "../../types/error.ts";
import { add, divide, multiply, remainder } from "../../types/int64.ts";
import { didYouMean } from "../../types/suggest.ts";
import { parsePeriod } from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import { cached } from "./cached.ts";

export const MICROS_PER_DAY = 86_400_000_000;
const LONGEST_INTERVAL_TEXT = 200;

/** Unlike a `tp`, its months and days are as long as the calendar makes them. */
export interface Interval {
  readonly months: Int64;
  readonly days: Int64;
  readonly micros: Int64;
}

/** Exactly one of its parts is not 0. */
export interface Unit extends Interval {
  readonly name: string;
  readonly months: number;
  readonly days: number;
  readonly micros: number;
}

const NOTHING = { months: 0, days: 0, micros: 0 };

const SIZES: readonly [size: Partial<Unit>, names: string][] = [
  [{ micros: 1 }, "microsecond microseconds us µs usec usecs"],
  [{ micros: 1e3 }, "millisecond milliseconds ms msec msecs"],
  [{ micros: 1e6 }, "second seconds s sec secs"],
  [{ micros: 60e6 }, "minute minutes min mins"],
  [{ micros: 3600e6 }, "hour hours h hr hrs"],
  [{ days: 1 }, "day days d"],
  [{ days: 7 }, "week weeks w"],
  [{ months: 1 }, "month months mon mons"],
  [{ months: 3 }, "quarter quarters qtr"],
  [{ months: 12 }, "year years y yr yrs"],
  [{ months: 120 }, "decade decades"],
  [{ months: 1200 }, "century centuries"],
  [{ months: 12_000 }, "millennium millennia"],
];

/** By each of their names, in lower case. */
export const UNITS: ReadonlyMap<string, Unit> = new Map(
  SIZES.flatMap(([size, list]) => {
    const names = list.split(" ");
    const unit = { name: names[0]!, ...NOTHING, ...size };
    return names.map((name) => [name, unit] as const);
  }),
);

export const UNIT_NAMES: readonly string[] = [...new Set(UNITS.values())]
  .map(({ name }) => name);

export function unknownName(
  what: string,
  name: string,
  known: readonly string[],
): MsqlError {
  // One letter is as near to "min" as to "mon", so guess at no such name.
  const guess = name.length > 2 ? didYouMean(name, known) : undefined;
  return new MsqlError("invalid_argument", `unknown ${what} ${quoted(name)}`, {
    hint: guess ?? `use one of ${known.join(", ")}`,
  });
}

export const unitNamed: (name: string) => Unit = cached((name) => {
  const unit = UNITS.get(name.toLowerCase());
  if (!unit) throw unknownName("time unit", name, UNIT_NAMES);
  return unit;
});

export function times(interval: Interval, count: Int64): Interval {
  return {
    months: multiply(interval.months, count),
    days: multiply(interval.days, count),
    micros: multiply(interval.micros, count),
  };
}

/** The whole days of a period become calendar days. */
export function intervalOfPeriod(period: Int64): Interval {
  const days = divide(period, MICROS_PER_DAY);
  return { months: 0, days, micros: remainder(period, MICROS_PER_DAY) };
}

/** How long its days and its time are where no clock changes. */
export function fixedLengthOf({ days, micros }: Interval): Int64 {
  return add(multiply(days, MICROS_PER_DAY), micros);
}

function notAnInterval(text: string, hint: string): MsqlError {
  const reason = `${quoted(text)} is not a length of time`;
  return new MsqlError("invalid_argument", reason, { hint });
}

function termOf(count: string, unit: Unit): Interval {
  if (unit.months > 0) {
    if (Number.isSafeInteger(+count)) return times(unit, +count);
    const hint = "count months and years in whole numbers";
    throw notAnInterval(`${count} ${unit.name}`, hint);
  }
  const period = parsePeriod(`${count} ${unit.name}`);
  return unit.days > 0
    ? intervalOfPeriod(period)
    : { ...NOTHING, micros: period };
}

const TERM = /\s*([+-]?) ?(\d+(?:\.\d*)?|\.\d+)\s*(\p{L}+)\s*/guy;

/** Reads `1 month 2d 3h`. As in a `tp`, a sign holds until the next. */
export const intervalOfText: (text: string) => Interval = cached((text) => {
  const terms = text.length > LONGEST_INTERVAL_TEXT
    ? []
    : [...text.matchAll(TERM)];
  if (text === "" || terms.map(([term]) => term).join("") !== text) {
    throw notAnInterval(text, "write it as 15 minutes, 1d 12h or 3 months");
  }
  let total: Interval = NOTHING, sign = "";
  for (const [, ownSign, count, name] of terms) {
    sign = ownSign || sign;
    const term = termOf(sign + count, unitNamed(name!));
    total = {
      months: add(total.months, term.months),
      days: add(total.days, term.days),
      micros: add(total.micros, term.micros),
    };
  }
  return total;
});
