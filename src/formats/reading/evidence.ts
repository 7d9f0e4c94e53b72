// What a column's cells allow it to be. Each cell can only rule readings out.
import { BARE, LITERAL, NESTED } from "./block.ts";
import { momentOf } from "./dates.ts";
import { NOT_FINITE, nullTest, numeralOf } from "./numerals.ts";
import type { ReadOptions } from "./options.ts";
import { EMPTY, OTHER, type Scan, WHOLE } from "./scan.ts";

export const BY_POINT = 1, BY_COMMA = 2, DAY_FIRST = 4, MONTH_FIRST = 8;
export const BOOL = 16;
export const NUMBER = BY_POINT | BY_COMMA, TIME = DAY_FIRST | MONTH_FIRST;

/** A cell to show in a message. */
export interface Example {
  readonly file: string | undefined;
  readonly line: number;
  readonly text: string;
}

/** Such as `007` and `+4930123456`, which a number would not give back. */
const CODE = /^([+-]?0\d|\+\d{7,}$)/;

export class Evidence {
  /** The readings that every value allows. */
  possible = NUMBER | TIME | BOOL;
  /** The readings that some value allows. */
  met = 0;
  /** The readings under which some value has a fraction. */
  fractional = 0;
  hasValue = false;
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
  /** The first value that is no number, time or truth value, or not like the rest. */
  misfit: Example | undefined;
  /** A bit for each form and quoting that has been looked at closely. */
  #forms = 0;
  readonly #isNull: (text: string) => boolean;

  /** In a column that `isTyped`, a misfit is a bad row and rules nothing out. */
  constructor(
    private readonly options: ReadOptions,
    readonly isTyped: boolean,
  ) {
    this.#isNull = nullTest(options.null);
  }

  observe(scan: Scan, file: string | undefined): void {
    const { block, field, forms, values } = scan, { rows, kinds } = block;
    // A word for NULL may look like a number.
    const hasOddNulls = this.options.null?.some((word) => /\d/.test(word));
    let least = Infinity, greatest = -Infinity;
    for (let i = 0; i < rows.length && this.possible !== 0; i++) {
      const form = forms[i]!, row = rows[i]!;
      if (form === EMPTY || row.fault) continue;
      const kind = kinds[row.first + field]!;
      const bit = 1 << 2 * form + (kind === BARE || kind === LITERAL ? 0 : 1);
      if (form === OTHER || (this.#forms & bit) === 0 || hasOddNulls) {
        const text = block.textAt(row, field).trim();
        if (this.#isNull(text)) continue;
        this.#forms |= bit;
        this.#look({ file, line: row.line, text }, kind);
      } else if (form >= WHOLE) {
        const value = values[i]!;
        if (value < least) least = value;
        if (value > greatest) greatest = value;
      }
    }
    if (least < this.least) this.least = least;
    if (greatest > this.greatest) this.greatest = greatest;
  }

  #look(cell: Example, kind: number): void {
    const readings = kind === NESTED
      ? 0
      : /^(true|false)$/i.test(cell.text)
      ? BOOL
      : this.#asNumber(cell, kind === LITERAL) || this.#asTime(cell);
    this.hasValue = true;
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
    const byDay = momentOf(text, dateOrder ?? "dmy");
    // Nobody writes the month first with dots.
    const isSettled = dateOrder || /^(\d{4}|\d\d?\.)/.test(text);
    const byMonth = isSettled && byDay
      ? byDay
      : momentOf(text, dateOrder ?? "mdy");
    let readings = (byDay ? DAY_FIRST : 0) | (byMonth ? MONTH_FIRST : 0);
    if (readings === 0) return 0;
    if (byDay && !dateOrder && /^\d\d?\./.test(text)) readings = DAY_FIRST;
    // 24-03-25 may have its year first, so no other value can settle it.
    if (!dateOrder && /^\d\d-\d\d-\d\d(?!\d)/.test(text)) {
      this.twoTimes ??= cell;
      readings = TIME;
    } else if (readings === TIME && byDay!.micros !== byMonth!.micros) {
      this.twoTimes ??= cell;
    }
    this.met |= readings;
    return this.isTyped ? readings | NUMBER : readings;
  }
}
