// Times from bytes. Each function gives a form, and puts microseconds in `values[i]`.
import { dayNumberOf, daysInMonth } from "../../types/calendar.ts";
import {
  DAY_MONTH,
  DOTTED,
  EITHER_ORDER,
  INSTANT,
  MONTH_DAY,
  OTHER,
  TWINS,
  WALL_TIME,
} from "./forms.ts";

const ZERO = 48, PLUS = 43, MINUS = 45, COLON = 58, DOT = 46, SLASH = 47;

/** RFC 3339, with a space or a T. */
export function scanIsoTime(
  bytes: Uint8Array,
  from: number,
  to: number,
  values: Float64Array,
  i: number,
): number {
  const year = pair(bytes, from) * 100 + pair(bytes, from + 2);
  const month = pair(bytes, from + 5), day = pair(bytes, from + 8);
  if (bytes[from + 7] !== MINUS || !isDay(year, month, day)) return OTHER;
  let seconds = dayNumberOf(year, month, day) * 86_400, micros = 0;
  let at = from + 10, form = WALL_TIME;
  if (at < to) {
    if (to - at < 9 || (bytes[at] !== 32 && bytes[at] !== 84)) return OTHER;
    const minutes = clockMinutes(bytes, at + 1), second = pair(bytes, at + 7);
    if (minutes < 0 || bytes[at + 6] !== COLON || second > 59) return OTHER;
    seconds += minutes * 60 + second;
    at += 9;
    if (at + 1 < to && bytes[at] === DOT && isDigit(bytes[at + 1]!)) {
      for (let place = 5; ++at < to && isDigit(bytes[at]!); place--) {
        if (place >= 0) micros += (bytes[at]! - ZERO) * 10 ** place;
      }
    }
    if (at < to) form = INSTANT;
    if (to - at === 6 && (bytes[at] === PLUS || bytes[at] === MINUS)) {
      const offset = clockMinutes(bytes, at + 1);
      if (offset < 0) return OTHER;
      seconds += bytes[at] === PLUS ? -60 * offset : 60 * offset;
    } else if (at < to && (to - at > 1 || bytes[at] !== 90)) return OTHER;
  }
  values[i] = seconds * 1e6 + micros;
  return form;
}

/** `25/03/2024`, `3/25/2024` or `25.3.2024`, then maybe `7:24` or `07:24:32`. */
export function scanLocalTime(
  bytes: Uint8Array,
  from: number,
  to: number,
  values: Float64Array,
  i: number,
): number {
  const firstEnd = endOfShort(bytes, from), mark = bytes[firstEnd];
  if (mark !== SLASH && mark !== DOT) return OTHER;
  const secondEnd = endOfShort(bytes, firstEnd + 1);
  let at = secondEnd + 5, seconds = 0;
  if (at > to || bytes[secondEnd] !== mark) return OTHER;
  const first = short(bytes, from), second = short(bytes, firstEnd + 1);
  const year = pair(bytes, at - 4) * 100 + pair(bytes, at - 2);
  const isMonthFirst = second > 12 && mark === SLASH;
  const month = isMonthFirst ? first : second,
    day = isMonthFirst ? second : first;
  if (!isDay(year, month, day)) return OTHER;
  if (at < to) {
    if (to - at < 5 || bytes[at] !== 32) return OTHER;
    const hours = short(bytes, at + 1);
    at = endOfShort(bytes, at + 1);
    if (hours > 23 || (to - at !== 3 && to - at !== 6)) return OTHER;
    seconds = hours * 3600;
    for (let unit = 60; at < to; at += 3, unit = 1) {
      if (bytes[at] !== COLON || pair(bytes, at + 1) > 59) return OTHER;
      seconds += pair(bytes, at + 1) * unit;
    }
  }
  values[i] = (dayNumberOf(year, month, day) * 86_400 + seconds) * 1e6;
  if (mark === DOT) return DOTTED;
  if (isMonthFirst) return MONTH_DAY;
  return day > 12 ? DAY_MONTH : day === month ? TWINS : EITHER_ORDER;
}

/** Only in the years whose microseconds are exact. */
function isDay(year: number, month: number, day: number): boolean {
  return year >= 1700 && year < 2250 && month >= 1 && month <= 12 &&
    day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
}

/** One digit or two, or a number too large for any part of a time. */
function short(bytes: Uint8Array, at: number): number {
  if (isDigit(bytes[at + 1]!)) return pair(bytes, at);
  return isDigit(bytes[at]!) ? bytes[at]! - ZERO : 1e4;
}

const endOfShort = (bytes: Uint8Array, at: number): number =>
  isDigit(bytes[at + 1]!) ? at + 2 : at + 1;

const isDigit = (byte: number): boolean => byte >= ZERO && byte < COLON;

/** Two digits, or a number too large for any part of a time. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]!, ones = bytes[at + 1]!;
  return isDigit(tens) && isDigit(ones)
    ? (tens - ZERO) * 10 + ones - ZERO
    : 1e4;
}

/** The minutes of `hh:mm`, or -1. */
function clockMinutes(bytes: Uint8Array, at: number): number {
  const hours = pair(bytes, at), minutes = pair(bytes, at + 3);
  const isClock = hours < 24 && minutes < 60 && bytes[at + 2] === COLON;
  return isClock ? hours * 60 + minutes : -1;
}
