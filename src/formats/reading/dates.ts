// The spellings of a time that files have, beyond those that SQL takes.
import { daysInMonth } from "../../types/calendar.ts";
import { MsqlError } from "../../types/error.ts";
import { checked } from "../../types/int64.ts";
import { checkedInstant, parseInstant } from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import type { DateOrder, EpochUnit } from "./options.ts";

const MONTHS = ("january february march april may june july august " +
  "september october november december").split(" ");
const LONGEST = 64;

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /;
const CLOCK =
  /(?:t|,? (?:at )?|[:_])(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(z|(?:utc|gmt)?(?:[+-]\d\d(?::?\d\d)?)?)(?: utc| \([a-z ]+\))?$/;
/** As Finnish, Danish and older Italian spreadsheets write a clock. */
const DOTTED_CLOCK = /(?<=\d{4}\S*) (\d\d?)\.(\d\d)\.(\d\d)$/;
const SHORT_OFFSET = /(?<=(?:utc|gmt)[+-])(?=\d(?::\d\d)?$)/;
const BASIC = /^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/;
const NUMERIC = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?$/;
const DAY_FIRST =
  /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)$/;
const MONTH_FIRST = /^([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/;

/** 24-03-25 may have its year first, so no other value can settle its order. */
export const SHORT_DASHED = /^\d\d-\d\d-\d\d(?!\d)/;

type Day = readonly [year: number, month: number, day: number];

export interface Moment {
  readonly micros: Int64;
  /** If not, `micros` is a wall time. */
  readonly hasOffset: boolean;
}

/** `order` only matters where the text does not show its own. */
export function momentOf(text: string, order: DateOrder): Moment | undefined {
  if (text.length > LONGEST) return undefined;
  text = text.toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, "")
    .replace(BASIC, "$1-$2-$3t$4:$5:$6").replace(DOTTED_CLOCK, " $1:$2:$3")
    .replace(SHORT_OFFSET, "0");
  const clock = CLOCK.exec(text);
  const [year, month, day] = dayOf(text.slice(0, clock?.index), order) ?? [];
  if (!year || !month || !day) return undefined;
  if (month > 12 || day > daysInMonth(year, month)) return undefined;
  const [, hours = 0, minutes = "00", seconds = "00", part = "", half, zone] =
    clock ?? [];
  if (half && +hours > 12) return undefined;
  const hour = half ? +hours % 12 + (half === "p" ? 12 : 0) : hours;
  try {
    const micros = parseInstant(
      `${`${year}`.padStart(4, "0")}-${month}-${day} ` +
        `${hour}:${minutes}:${seconds}${part}${
          zone?.replace(/^[a-z]+/, "") ?? ""
        }`,
    );
    return { micros, hasOffset: Boolean(zone) };
  } catch {
    return undefined;
  }
}

function dayOf(text: string, order: DateOrder): Day | undefined {
  const [, a, mark, b, c] = NUMERIC.exec(text) ?? [];
  if (a && b && c) {
    // With dots, a short part makes it a version: 1.2.10.
    const isPadded = mark !== "." ||
      (b.length === 2 && a.length > 1 && c.length > 1);
    if (a.length === 4) {
      return c.length < 3 && isPadded ? [+a, +b, +c] : undefined;
    }
    if (a.length > 2 || (c.length !== 4 && (c.length !== 2 || !isPadded))) {
      return;
    }
    if (order === "ymd") {
      return c.length === 2 ? [yearOf(a), +b, +c] : undefined;
    }
    return order === "dmy" ? [yearOf(c), +b, +a] : [yearOf(c), +a, +b];
  }
  const named = DAY_FIRST.exec(text);
  if (named) return [yearOf(named[3]!), monthOf(named[2]!), +named[1]!];
  const [, month, day, year] = MONTH_FIRST.exec(text) ?? [];
  return month ? [+year!, monthOf(month), +day!] : undefined;
}

const monthOf = (name: string): number =>
  MONTHS.findIndex((month) => month.startsWith(name)) + 1;

/** As in POSIX, 69 is 1969 and 68 is 2068. */
const yearOf = (digits: string): number =>
  digits.length > 2 ? +digits : +digits + (+digits < 69 ? 2000 : 1900);

export const PER_SECOND = { s: 1, ms: 1e3, us: 1e6, ns: 1e9 } as const;
const UNITS = ["s", "ms", "us", "ns"] as const;

/** The one unit, if any, in which a count falls between 1973 and 2223. */
export function unitBySize(count: number): keyof typeof PER_SECOND | undefined {
  return UNITS.find((unit) =>
    count >= 1e8 * PER_SECOND[unit] && count < 8e9 * PER_SECOND[unit]
  );
}

const CALENDAR_DIGITS =
  /^(20\d\d|[2-9]\d(?=\d{8}$)|\d\d(?=\d{10}$))(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])([0-5]\d){0,2}$/;

/** Such as 2403251700 or 240325170000, which as counts lie in 2046 and 1977. */
export function spellsTime(count: number | bigint): boolean {
  // From 2033 on, the present second can look like one.
  const isPastSecond = count < Date.now() / 1000 + 86_400;
  return !isPastSecond && count < 1e12 && CALENDAR_DIGITS.test(`${count}`);
}

const EXCEL_DAY_OF_1970 = 25_569;

/** A count since 1970, or a spreadsheet's days, which are wall time. */
export function momentOfCount(numeral: string, unit: EpochUnit): Moment {
  if (!(Math.abs(+numeral) < 1e21)) {
    throw new MsqlError("out_of_range", "the time is out of range");
  }
  if (unit === "excel") {
    const millis = Math.round((+numeral - EXCEL_DAY_OF_1970) * 86_400_000);
    const micros = checkedInstant(checked(BigInt(millis) * 1000n));
    return { micros, hasOffset: false };
  }
  const plain = /e/i.test(numeral) ? (+numeral).toFixed(6) : numeral;
  const [whole, part = ""] = plain.split(".");
  const millionths = BigInt(whole + part.slice(0, 6).padEnd(6, "0"));
  const micros = checkedInstant(checked(millionths / BigInt(PER_SECOND[unit])));
  return { micros, hasOffset: true };
}
