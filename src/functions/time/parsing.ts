// Instants from text.
import { dayNumberOf, daysInMonth } from "../../types/calendar.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { add, multiply, subtract } from "../../types/int64.ts";
import {
  checkedInstant,
  parseInstant,
  secondsToMicros,
} from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import {
  overload,
  type ScalarBody,
  type ScalarFunction,
  type Signature,
} from "../declaration.ts";
import { cached } from "./cached.ts";
import { type Fields, mismatch, readerOf } from "./format_reader.ts";
import { isoYearStart } from "./local_time.ts";
import { MICROS_PER_DAY } from "./units.ts";
import { instantAt } from "./wall_time.ts";
import { UTC, type Zone, zoneNamed } from "./zone.ts";
import { zoned } from "./zoned.ts";

/** Gives the value, or the least one if the text had none. */
type Check = (
  name: string,
  value: number | undefined,
  least: number,
  most: number,
) => number;

function dayNumberFrom(fields: Fields, check: Check): number {
  const year = check("year", fields.year ?? fields.isoYear ?? NaN, 1, 9999);
  if (fields.isoYear !== undefined) {
    const first = isoYearStart(year), days = isoYearStart(year + 1) - first;
    if (fields.isoDayOfYear !== undefined) {
      return first + check("day", fields.isoDayOfYear, 1, days) - 1;
    }
    const named = fields.weekday && (fields.weekday + 5) % 7 + 1;
    return first + (check("week", fields.isoWeek, 1, days / 7) - 1) * 7 +
      check("weekday", fields.isoWeekday ?? named, 1, 7) - 1;
  }
  if (fields.dayOfYear !== undefined && fields.day === undefined) {
    const days = 337 + daysInMonth(year, 2);
    return dayNumberOf(year, 1, check("day", fields.dayOfYear, 1, days));
  }
  const month = check("month", fields.month, 1, 12);
  const day = check("day", fields.day, 1, daysInMonth(year, month));
  return dayNumberOf(year, month, day);
}

function secondOfDayFrom(fields: Fields, check: Check): number {
  const { hour, hour12, halfOfDay, secondOfDay } = fields;
  if (secondOfDay !== undefined) return check("second", secondOfDay, 0, 86_399);
  const hours = hour !== undefined && (halfOfDay !== 2 || hour >= 12)
    ? check("hour", hour, 0, 23)
    : check("hour of HH12", hour ?? hour12 ?? 12, 1, 12) % 12 +
      (halfOfDay === 2 ? 12 : 0);
  return hours * 3600 + check("minute", fields.minute, 0, 59) * 60 +
    check("second", fields.second, 0, 60);
}

const cachedReader = cached(readerOf);

function byFormat(zone: Zone, text: string, format: string): Int64 {
  const fields = cachedReader(format)(text);
  const check: Check = (name, value, least, most) => {
    if (value === undefined) return least;
    if (value >= least && value <= most) return value;
    throw mismatch(
      text,
      format,
      `the ${name} must be from ${least} to ${most}`,
    );
  };
  const wall = add(
    multiply(dayNumberFrom(fields, check), MICROS_PER_DAY),
    secondOfDayFrom(fields, check) * 1e6 + (fields.micros ?? 0),
  );
  const { offset, offsetMinutes } = fields;
  if (offset === undefined) return instantAt(wall, zone);
  check("offset in hours", Math.trunc(offset / 60), -23, 23);
  const sign = offset < 0 || Object.is(offset, -0) ? -1 : 1;
  const minutes = offset +
    sign * check("offset's minute", offsetMinutes, 0, 59);
  return checkedInstant(subtract(wall, minutes * 60e6));
}

const WITHOUT_OFFSET = /^\d+-\d+-\d[\dT :.,]*$/i;

function byStandard(zone: Zone, text: string): Int64 {
  const time = parseInstant(text);
  return WITHOUT_OFFSET.test(text.trim()) ? instantAt(time, zone) : time;
}

/** Every format has a year, and no zone's name holds YY. */
const secondArgument = cached((given): (text: string) => Int64 => {
  if (/yy|%/i.test(given)) return (text) => byFormat(UTC, text, given);
  try {
    const zone = zoneNamed(given);
    return (text) => byStandard(zone, text);
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    const reason = `${quoted(given)} is no time zone, nor a format with a year`;
    throw new MsqlError("invalid_argument", reason, { hint: error.hint });
  }
});

const PARSE_SIGNATURES = [
  overload(["str"], "ts", parseInstant),
  overload(["str", "str"], "ts", (text, given) => secondArgument(given)(text)),
  overload(["str", "str", "str"], "ts", (text, format, zone) => {
    return byFormat(zoneNamed(zone), text, format);
  }),
];

/** A wrong format or zone is the query's fault, and stays an error. */
function orNull(signature: Signature<ScalarBody>): Signature<ScalarBody> {
  const implement: typeof signature.implement = (call) => {
    const parse = signature.implement(call);
    return (...args) => {
      try {
        return parse(...args);
      } catch (error) {
        const code = error instanceof MsqlError && error.code;
        if (code === "invalid_value" || code === "out_of_range") return null;
        throw error;
      }
    };
  };
  return { ...signature, implement };
}

const fromSeconds = (seconds: Int64): Int64 =>
  checkedInstant(secondsToMicros(seconds));

export const PARSING_TIMES: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "PARSE_TS",
    description: "Reads an instant from text.",
    notes: `
Call it as \`PARSE_TS(text [, format] [, zone])\`. With no [format](#formats), it
reads RFC 3339 and its short forms, such as \`2024-07-09 10:38\`. An offset in the
text wins over the zone.

A format needs a year: \`YYYY\`, \`IYYY\`, or \`YY\` for 1970 to 2069. One separator
matches any other. The text may end early, and the fields that it lacks take their
least values; text that is left over is an error. These patterns cannot be read:
\`YYY\`, \`Y\`, \`IYY\`, \`IY\`, \`I\`, \`CC\`, \`Q\`, \`AD\`, \`J\`, \`W\` and \`WW\`.`,
    example: [
      `SELECT PARSE_TS('09/Jul/2024:12:38:20 +0200', 'DD/Mon/YYYY:HH24:MI:SS OF'),
  PARSE_TS('2024-07-09 12:38', 'Europe/Zagreb')`,
      "ts '2024-07-09 10:38:20' | ts '2024-07-09 10:38:00'",
    ],
    signatures: PARSE_SIGNATURES,
  },
  {
    kind: "scalar",
    name: "TRY_PARSE_TS",
    returnsNull: true,
    description: "As `PARSE_TS`, but text that is not a time gives NULL.",
    example: ["SELECT TRY_PARSE_TS('31.02.2024', 'DD.MM.YYYY')", "NULL"],
    signatures: PARSE_SIGNATURES.map(orNull),
  },
  {
    kind: "scalar",
    name: "TO_TIMESTAMP",
    description:
      "The instant at a count of seconds since 1970. Given text and a format, it is `PARSE_TS`.",
    example: [
      "SELECT TO_TIMESTAMP(1720521500.5)",
      "ts '2024-07-09 10:38:20.5'",
    ],
    signatures: [
      overload(["i64"], "ts", fromSeconds),
      overload(["f64"], "ts", fromSeconds),
      ...zoned(["str", "str"], "ts", byFormat),
    ],
  },
];
