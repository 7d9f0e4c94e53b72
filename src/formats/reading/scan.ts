// Reads the commonest spellings straight from the bytes. Both the guess at a
// column's type and its values start from here; any other cell goes by its text.
import { dayNumberOf, daysInMonth } from "../../types/calendar.ts";
import { ABSENT, type Block, ESCAPED, LITERAL, NESTED, NULL } from "./block.ts";

/** The forms of a cell. All cells of one form allow the same readings. */
export const OTHER = 0, EMPTY = 1, TRUTH = 2, WALL_TIME = 3, INSTANT = 4;
export const WHOLE = 5, POINT = 6, COMMA = 7;
/** `1.234` and `1,234`, whose mark may be for thousands. */
export const POINT_OR_GROUP = 8, COMMA_OR_GROUP = 9;

const ZERO = 48, PLUS = 43, MINUS = 45, COLON = 58, DOT = 46, COMMA_BYTE = 44;
const POWERS = Float64Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));
const LONGEST_NUMBER = 22;

/** One field of every row of a block. */
export class Scan {
  readonly forms: Uint8Array;
  /** A number, microseconds, or 0 and 1 for a truth value. */
  readonly values: Float64Array;

  constructor(readonly block: Block, readonly field: number) {
    const { rows, bytes, starts, ends, kinds } = block;
    const forms = this.forms = new Uint8Array(rows.length);
    this.values = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]!, cell = row.first + field;
      const kind = field < row.count ? kinds[cell]! : ABSENT;
      if (kind <= NULL) forms[i] = EMPTY;
      else if (kind !== ESCAPED && kind !== NESTED) {
        const from = starts[cell]!, to = ends[cell]!;
        const form = from === to
          ? OTHER
          : bytes[from]! > COLON
          ? this.#truth(bytes, from, to, i)
          : to - from >= 10 && bytes[from + 4] === MINUS
          ? this.#time(bytes, from, to, i)
          : this.#number(bytes, from, to, i);
        forms[i] = kind === LITERAL && form === POINT_OR_GROUP ? POINT : form;
      }
    }
  }

  #truth(bytes: Uint8Array, from: number, to: number, i: number): number {
    const word = to - from === 4 ? "true" : "false";
    if (to - from !== word.length) return OTHER;
    for (let at = 0; at < word.length; at++) {
      if ((bytes[from + at]! | 32) !== word.charCodeAt(at)) return OTHER;
    }
    this.values[i] = word.length === 4 ? 1 : 0;
    return TRUTH;
  }

  #number(bytes: Uint8Array, from: number, to: number, i: number): number {
    const isNegative = bytes[from] === MINUS;
    const start = isNegative ? from + 1 : from;
    if (start === to || to - start > LONGEST_NUMBER) return OTHER;
    let digits = 0, mark = to;
    for (let at = start; at < to; at++) {
      const byte = bytes[at]!;
      if (byte >= ZERO && byte < COLON) digits = digits * 10 + (byte - ZERO);
      else if (mark === to && (byte === DOT || byte === COMMA_BYTE)) mark = at;
      else return OTHER;
    }
    const isZero = bytes[start] === ZERO, before = mark - start;
    if (before === 0 || mark === to - 1 || (isZero && before > 1)) return OTHER;
    const isExact = digits <= Number.MAX_SAFE_INTEGER;
    if (mark === to) {
      if (!isExact || (isZero && isNegative)) return OTHER;
      this.values[i] = isNegative ? -digits : digits;
      return WHOLE;
    }
    const after = to - mark - 1, isPoint = bytes[mark] === DOT;
    if (!isExact && !isPoint) return OTHER;
    // Two exact doubles divide to the nearest double, as parsing would give.
    const size = isExact
      ? digits / POWERS[after]!
      : +this.block.slice(start, to);
    this.values[i] = isNegative ? -size : size;
    if (after !== 3 || before > 3 || isZero) return isPoint ? POINT : COMMA;
    return isPoint ? POINT_OR_GROUP : COMMA_OR_GROUP;
  }

  /** RFC 3339, with a space or a T, in the years whose microseconds are exact. */
  #time(bytes: Uint8Array, from: number, to: number, i: number): number {
    const year = pair(bytes, from) * 100 + pair(bytes, from + 2);
    const month = pair(bytes, from + 5), day = pair(bytes, from + 8);
    const isDay = year >= 1700 && year < 2250 && bytes[from + 7] === MINUS &&
      month >= 1 && month <= 12 && day >= 1 &&
      (day <= 28 || day <= daysInMonth(year, month));
    if (!isDay) return OTHER;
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
          if (place >= 0) micros += (bytes[at]! - ZERO) * POWERS[place]!;
        }
      }
      if (at < to) form = INSTANT;
      if (to - at === 6 && (bytes[at] === PLUS || bytes[at] === MINUS)) {
        const offset = clockMinutes(bytes, at + 1);
        if (offset < 0) return OTHER;
        seconds += bytes[at] === PLUS ? -60 * offset : 60 * offset;
      } else if (at < to && (to - at > 1 || bytes[at] !== 90)) return OTHER;
    }
    this.values[i] = seconds * 1e6 + micros;
    return form;
  }
}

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
