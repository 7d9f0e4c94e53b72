// Instants from numbers, and as numbers.
import { daysInMonth } from "../../types/calendar.ts";
import { MsqlError } from "../../types/error.ts";
import { add, divide, floorDivide, multiply } from "../../types/int64.ts";
import { checkedInstant, microsToSeconds } from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { instantAt, midnightOf } from "./wall_time.ts";
import type { Zone } from "./zone.ts";
import { zoned } from "./zoned.ts";

function within(
  name: string,
  value: Int64,
  least: number,
  most: number,
): number {
  if (value >= least && value <= most) return Number(value);
  const reason = `the ${name} must be from ${least} to ${most}, not ${value}`;
  throw new MsqlError("invalid_argument", reason);
}

function midnight(year: Int64, month: Int64, day: Int64): Int64 {
  const y = within("year", year, 1, 9999), m = within("month", month, 1, 12);
  return midnightOf(y, m, within("day", day, 1, daysInMonth(y, m)));
}

function fromFields(
  zone: Zone,
  year: Int64,
  month: Int64,
  day: Int64,
  hour: Int64,
  minute: Int64,
  second: number,
): Int64 {
  const time = within("hour", hour, 0, 23) * 3600e6 +
    within("minute", minute, 0, 59) * 60e6 +
    Math.round(within("second", second, 0, 60) * 1e6);
  return instantAt(add(midnight(year, month, day), time), zone);
}

/** `nanos` is the length of the unit. */
function counting(name: string, unit: string, nanos: number): ScalarFunction {
  const up = Math.max(nanos / 1000, 1), down = Math.max(1000 / nanos, 1);
  const count = 1_720_521_500_250_000_000n / BigInt(nanos);
  const instant = "ts '2024-07-09 10:38:20.25'";
  return {
    kind: "scalar",
    name,
    description:
      `Turns ${unit} since 1970 into an instant, or an instant or a period into whole ${unit}.`,
    example: [
      `SELECT ${name}(${count}), ${name}(${instant})`,
      `${instant} | ${count}`,
    ],
    signatures: [
      overload(["i64"], "ts", (n) => {
        return checkedInstant(floorDivide(multiply(n, up), down));
      }),
      overload(["ts"], "i64", (t) => floorDivide(multiply(t, down), up)),
      overload(["tp"], "i64", (period) => divide(multiply(period, down), up)),
    ],
  };
}

export const NUMBERS: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "MAKE_TIMESTAMP",
    aliases: ["MAKE_TIMESTAMPTZ", "MAKE_DATE"],
    description: "The instant at which the clocks show a date and a time.",
    notes:
      "Call it as `MAKE_TIMESTAMP(year, month, day [, hour, minute, second] [, zone])`.",
    example: [
      "SELECT MAKE_TIMESTAMP(2024, 7, 9, 12, 38, 20.5, 'Europe/Zagreb')",
      "ts '2024-07-09 10:38:20.5'",
    ],
    signatures: [
      ...zoned(["i64", "i64", "i64"], "ts", (zone, year, month, day) => {
        return instantAt(midnight(year, month, day), zone);
      }),
      ...zoned(["i64", "i64", "i64", "i64", "i64", "f64"], "ts", fromFields),
    ],
  },
  {
    kind: "scalar",
    name: "EPOCH",
    total: true,
    description:
      "The seconds since 1970 of an instant, or the seconds in a period, with their fraction.",
    example: ["SELECT EPOCH(ts '2024-07-09 10:38:20.5')", "1720521500.5"],
    signatures: [
      overload(["ts"], "f64", microsToSeconds),
      overload(["tp"], "f64", microsToSeconds),
    ],
  },
  counting("EPOCH_MS", "milliseconds", 1e6),
  counting("EPOCH_US", "microseconds", 1e3),
  counting("EPOCH_NS", "nanoseconds", 1),
];
