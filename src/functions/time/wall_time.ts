// A wall time is what a zone's clocks show, in microseconds counted as if that
// were UTC. Its days all have 24 hours, so calendar arithmetic is done on it.
import { dateOf, dayNumberOf, daysInMonth } from "../../types/calendar.ts";
import {
  add,
  floorDivide,
  multiply,
  outOfRange,
  subtract,
} from "../../types/int64.ts";
import {
  checkedInstant,
  MICROS_PER_SECOND,
  wholeSeconds,
} from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import { MICROS_PER_DAY } from "./units.ts";
import { UTC, type Zone } from "./zone.ts";

/** More than any two instants are apart. */
const MOST_MONTHS = 12 * 20_000;

/** In microseconds. */
export function offsetAt(instant: Int64, zone: Zone): number {
  return zone.offsetAt(wholeSeconds(instant)) * MICROS_PER_SECOND;
}

export function wallOf(instant: Int64, zone: Zone): Int64 {
  return zone === UTC ? instant : add(instant, offsetAt(instant, zone));
}

/** See `Zone.secondOf` for times that were skipped or shown twice. */
export function instantAt(wall: Int64, zone: Zone): Int64 {
  const second = wholeSeconds(wall);
  const offset = second - zone.secondOf(second);
  return checkedInstant(subtract(wall, offset * MICROS_PER_SECOND));
}

export function midnightOf(year: number, month: number, day: number): Int64 {
  return multiply(dayNumberOf(year, month, day), MICROS_PER_DAY);
}

export function dayOf(wall: Int64): number {
  return floorDivide(wall, MICROS_PER_DAY) as number;
}

/** Counted from January of the year 0. */
export function monthOf(wall: Int64): number {
  const { year, month } = dateOf(dayOf(wall));
  return year * 12 + month - 1;
}

/** A day that the new month lacks becomes its last. */
export function addMonths(wall: Int64, count: Int64): Int64 {
  if (count > MOST_MONTHS || count < -MOST_MONTHS) throw outOfRange();
  const from = dayOf(wall), date = dateOf(from);
  const months = date.year * 12 + date.month - 1 + Number(count);
  const year = Math.floor(months / 12), month = months - year * 12 + 1;
  const day = Math.min(date.day, daysInMonth(year, month));
  const days = dayNumberOf(year, month, day) - from;
  return add(wall, multiply(days, MICROS_PER_DAY));
}
