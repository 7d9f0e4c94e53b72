// What a column's cells allow it to be. Each cell can only rule readings out.
import { BARE, LITERAL, NESTED } from "./block.ts";
import { momentOf, SHORT_DASHED } from "./dates.ts";
import { EMPTY, OTHER, traitOf } from "./forms.ts";
import { hasNumericNull, NOT_FINITE, nullTest, numeralOf } from "./numerals.ts";
import type { ReadOptions } from "./options.ts";
import type { Scan } from "./scan.ts";

export const BY_POINT = 1, BY_COMMA = 2, DAY_FIRST = 4, MONTH_FIRST = 8;
export const BOOL = 16;
export const NUMBER = BY_POINT | BY_COMMA, TIME = DAY_FIRST | MONTH_FIRST;

/** A cell to show in a message. */
export interface Example {
  readonly file: string | undefined;
  readonly line: number;
  readonly text: string;
}

/** `007`, a phone number or an IP address, which a number would not give back. */
const CODE = /^([+-]?0\d|\+\d{7,}$|[12]?\d?\d(\.[12]\d\d){3}$)/;
/** `1E3` and `12e4` are hexadecimal sooner than powers, as programs write those. */
const HEXADECIMAL = /^(\d+E|\d\d+e)\d+$/;
/** What a spreadsheet leaves of a long id, such as an IMEI. */
const ROUNDED = /^\d[.,]\d{1,5}E\+1[1-9]$/;
/** `08:00-09:00` may be an hour, and not a time with an offset. */
const SPAN = / (\d\d:\d\d) ?-(\d\d:\d\d)$/;
const SHORT_YEAR = /^\d\d[/.]\d\d[/.]\d\d(?!\d)/;

export class Evidence {
  /** The readings that every value allows. */
  possible = NUMBER | TIME | BOOL;
  /** The readings that some value allows. */
  met = 0;
  /** The readings under which some value has a fraction. */
  fractional = 0;
  hasUnquoted = false;
  /** Some number had a reason for its quotes. */
  hasMarks = false;
  least: number | bigint = Infinity;
  greatest: number | bigint = -Infinity;
  /** An integer that a float would change. */
  inexact: Example | undefined;
  /** Values that read as two different numbers, or times. */
  twoNumbers: Example | undefined;
  twoTimes: Example | undefined;
  /** A date that would also read with its year first. */
  shortYear: Example | undefined;
  rounded: Example | undefined;
  /** The first value of all. */
  first: Example | undefined;
  /** The first value that is no number, time or truth value, or not like the rest. */
  misfit: Example | undefined;
  /** The traits that need no second look, since one cell speaks for all. */
  #traits = 0;
  readonly #isNull: (text: string) => boolean;

  /** In a column that `isTyped`, a misfit is a bad row and rules nothing out. */
  constructor(
    private readonly options: ReadOptions,
    readonly isTyped: boolean,
  ) {
    this.#isNull = nullTest(options.null);
  }

  observe(scan: Scan, file: string | undefined): void {
    const { block, field, forms } = scan, { rows } = block;
    const isUniform = !hasNumericNull(this.options);
    let unseen = scan.traits & ~this.#traits;
    for (let i = 0; i < rows.length && unseen && this.possible; i++) {
      const form = forms[i]!, row = rows[i]!, kind = block.kindAt(row, field);
      const trait = traitOf(form, kind);
      if (form === EMPTY || (unseen & trait) === 0) continue;
      const text = block.textAt(row, field).trim();
      if (this.#isNull(text)) continue;
      this.#look({ file, line: row.line, text }, kind);
      if (form === OTHER || !isUniform) continue;
      this.#traits |= trait;
      unseen &= ~trait;
    }
    if (!isUniform) return;
    if (scan.least < this.least) this.least = scan.least;
    if (scan.greatest > this.greatest) this.greatest = scan.greatest;
  }

  #look(cell: Example, kind: number): void {
    const readings = kind === NESTED
      ? 0
      : /^(true|false)$/i.test(cell.text)
      ? BOOL
      : this.#asNumber(cell, kind === LITERAL) || this.#asTime(cell);
    this.first ??= cell;
    this.hasUnquoted ||= kind === BARE || kind === LITERAL;
    if ((this.possible & readings) === 0) {
      if (this.isTyped) return;
      this.misfit ??= cell;
    }
    if (this.isTyped && readings === BOOL) return;
    this.possible &= readings;
  }

  #asNumber(cell: Example, isJson: boolean): number {
    const { text } = cell, { decimal } = this.options;
    if (NOT_FINITE.test(text)) {
      this.fractional = NUMBER;
      return NUMBER;
    }
    if (!this.isTyped && CODE.test(text)) return 0;
    if (!this.isTyped && !isJson && HEXADECIMAL.test(text)) return 0;
    if (!isJson && ROUNDED.test(text)) this.rounded ??= cell;
    const byPoint = decimal !== "," || isJson
      ? numeralOf(text, ".")
      : undefined;
    const byComma = decimal !== "." && !isJson
      ? numeralOf(text, ",")
      : undefined;
    const numeral = byPoint ?? byComma;
    if (numeral === undefined || !Number.isFinite(+numeral)) return 0;
    if (byPoint && byComma && byPoint !== byComma) this.twoNumbers ??= cell;
    if (byPoint && /[.e]/i.test(byPoint)) this.fractional |= BY_POINT;
    if (byComma && /[.e]/i.test(byComma)) this.fractional |= BY_COMMA;
    this.hasMarks ||= byPoint !== text;
    const isLarge = !Number.isSafeInteger(+numeral) && !/[.e]/i.test(numeral);
    const value = isLarge ? BigInt(numeral) : +numeral;
    if (isLarge && `${+numeral}` !== numeral) this.inexact ??= cell;
    if (value < this.least) this.least = value;
    if (value > this.greatest) this.greatest = value;
    const readings = !/[.,]/.test(text)
      ? NUMBER
      : (byPoint ? BY_POINT : 0) | (byComma ? BY_COMMA : 0);
    this.met |= readings;
    // Counts and dates may share a time column.
    return this.isTyped ? readings | TIME : readings;
  }

  #asTime(cell: Example): number {
    const { text } = cell, { dateOrder } = this.options;
    const span = !this.isTyped && SPAN.exec(text);
    if (span && span[1]! < span[2]!) return 0;
    const byDay = momentOf(text, dateOrder ?? "dmy");
    // Nobody writes the month first with dots.
    const isSettled = dateOrder || /^(\d{4}|\d\d?\.)/.test(text);
    const byMonth = isSettled && byDay
      ? byDay
      : momentOf(text, dateOrder ?? "mdy");
    let readings = (byDay ? DAY_FIRST : 0) | (byMonth ? MONTH_FIRST : 0);
    if (readings === 0) return 0;
    const isOpen = !dateOrder && !this.shortYear && SHORT_YEAR.test(text);
    if (isOpen && momentOf(text, "ymd")) this.shortYear = cell;
    if (byDay && !dateOrder && /^\d\d?\./.test(text)) readings = DAY_FIRST;
    if (!dateOrder && SHORT_DASHED.test(text)) {
      this.twoTimes ??= cell;
      readings = TIME;
    } else if (readings === TIME && byDay!.micros !== byMonth!.micros) {
      this.twoTimes ??= cell;
    }
    this.met |= readings;
    return this.isTyped ? readings | NUMBER : readings;
  }
}
