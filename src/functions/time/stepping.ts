// Moving by calendar units, and counting them.
import { add, floorDivide, multiply, subtract } from "../../types/int64.ts";
import { checkedInstant } from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import type { ScalarBody, ScalarFunction, Signature } from "../declaration.ts";
import { originOf } from "./grid.ts";
import {
  type Interval,
  intervalOfPeriod,
  intervalOfText,
  MICROS_PER_DAY,
  times,
  type Unit,
  unitNamed,
} from "./units.ts";
import {
  addMonths,
  dayOf,
  instantAt,
  monthOf,
  offsetAt,
  wallOf,
} from "./wall_time.ts";
import type { Zone } from "./zone.ts";
import { zoned } from "./zoned.ts";

/** Months, then days, then time, as in PostgreSQL. */
function moved(instant: Int64, by: Interval, zone: Zone): Int64 {
  if (by.months !== 0) {
    instant = instantAt(addMonths(wallOf(instant, zone), by.months), zone);
  }
  if (by.days !== 0) {
    const length = multiply(by.days, MICROS_PER_DAY);
    instant = instantAt(add(wallOf(instant, zone), length), zone);
  }
  return checkedInstant(add(instant, by.micros));
}

function moving(sign: 1 | -1): Signature<ScalarBody>[] {
  return [
    ...zoned(["ts", "str"], "ts", (zone, t, text) => {
      return moved(t, times(intervalOfText(text), sign), zone);
    }),
    ...zoned(["ts", "tp"], "ts", (zone, t, period) => {
      return moved(t, times(intervalOfPeriod(period), sign), zone);
    }),
    ...zoned(["str", "i64", "ts"], "ts", (zone, unit, count, t) => {
      return moved(t, times(unitNamed(unit), multiply(count, sign)), zone);
    }),
  ];
}

/** Which day, week, month or longer unit holds a wall time. */
function ordinalOf(unit: Unit, wall: Int64): number {
  const origin = originOf(unit);
  return unit.months > 0
    ? Math.floor((monthOf(wall) - monthOf(origin)) / unit.months)
    : Math.floor((dayOf(wall) - dayOf(origin)) / unit.days);
}

function edgesBetween(zone: Zone, name: string, from: Int64, to: Int64): Int64 {
  const unit = unitNamed(name);
  if (unit.micros === 0) {
    return ordinalOf(unit, wallOf(to, zone)) -
      ordinalOf(unit, wallOf(from, zone));
  }
  // One offset for both, so that an hour counts if and only if it passed.
  const offset = offsetAt(from < to ? from : to, zone);
  return subtract(
    floorDivide(add(to, offset), unit.micros),
    floorDivide(add(from, offset), unit.micros),
  );
}

export const STEPPING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "DATE_ADD",
    aliases: ["DATEADD"],
    description: "Moves an instant later by the calendar, which `+` cannot.",
    notes: `
Call it as \`DATE_ADD(t, length [, zone])\` or \`DATE_ADD(unit, count, t [, zone])\`.
The length is text such as \`'1 month 2 days'\`, or a period.

A day that the new month lacks becomes its last. Days and longer units keep the
time on the zone's clocks, while hours and shorter ones are time that passes. A
period's whole days count as days, so write \`'24 hours'\` as text to mean hours.`,
    example: [
      `SELECT DATE_ADD(ts '2024-01-31', '1 month'),
  DATE_ADD('day', 1, ts '2024-03-30 12:00:00', 'Europe/Zagreb')`,
      "ts '2024-02-29 00:00:00' | ts '2024-03-31 11:00:00'",
    ],
    signatures: moving(1),
  },
  {
    kind: "scalar",
    name: "DATE_SUBTRACT",
    description: "As `DATE_ADD`, but moves the instant earlier.",
    example: [
      "SELECT DATE_SUBTRACT(ts '2024-02-29', '1 year')",
      "ts '2023-02-28 00:00:00'",
    ],
    signatures: moving(-1),
  },
  {
    kind: "scalar",
    name: "DATE_DIFF",
    aliases: ["DATEDIFF"],
    description: "How many times a new unit begins between two instants.",
    notes: `
Call it as \`DATE_DIFF(unit, from, to [, zone])\`. From 23:59 to 00:01 is one day;
for the time that passed, write \`to - from\`. Weeks begin on Monday. The count is
negative if \`to\` is the earlier.`,
    example: [
      "SELECT DATE_DIFF('month', ts '2024-01-31', ts '2024-03-01')",
      "2",
    ],
    signatures: zoned(["str", "ts", "ts"], "i64", edgesBetween),
  },
];
