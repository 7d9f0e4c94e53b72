// Reads the commonest spellings straight from the bytes. Both the guess at a
// column's type and its values start from here; any other cell goes by its text.
import { type Block, ESCAPED, LITERAL, NESTED, NULL } from "./block.ts";
import {
  COMMA,
  COMMA_OR_GROUP,
  EMPTY,
  OTHER,
  POINT,
  POINT_OR_GROUP,
  traitOf,
  TRUTH,
  WHOLE,
} from "./forms.ts";
import { scanIsoTime, scanLocalTime } from "./scan_time.ts";

const ZERO = 48, MINUS = 45, COLON = 58, DOT = 46, COMMA_BYTE = 44;
const POWERS = Float64Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));
const LONGEST_NUMBER = 22;

/** One field of every row of a block. */
export class Scan {
  readonly forms: Uint8Array;
  /** A number, microseconds, or 0 and 1 for a truth value. */
  readonly values: Float64Array;

  /** The `traitOf` every cell. */
  traits = 0;
  // Of the numbers.
  least = Infinity;
  greatest = -Infinity;

  constructor(readonly block: Block, readonly field: number) {
    this.forms = new Uint8Array(block.rows.length).fill(EMPTY);
    this.values = new Float64Array(block.rows.length);
    this.#scan(block, field);
  }

  #scan({ rows, bytes, starts, ends, kinds }: Block, field: number): void {
    const { forms, values } = this;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]!, cell = row.first + field;
      if (field >= row.count || row.fault !== undefined) continue;
      const kind = kinds[cell]!, from = starts[cell]!, to = ends[cell]!;
      if (kind <= NULL) continue;
      let form = from === to || kind === ESCAPED || kind === NESTED
        ? OTHER
        : bytes[from]! > COLON
        ? this.#truth(bytes, from, to, i)
        : to - from >= 10 && bytes[from + 4] === MINUS
        ? scanIsoTime(bytes, from, to, values, i)
        : this.#number(bytes, from, to, i);
      if (form === OTHER && to - from >= 8 && kind !== ESCAPED) {
        form = scanLocalTime(bytes, from, to, values, i);
      }
      if (kind === LITERAL && form === POINT_OR_GROUP) form = POINT;
      forms[i] = form;
      this.traits |= traitOf(form, kind);
      if (form < WHOLE) continue;
      if (values[i]! < this.least) this.least = values[i]!;
      if (values[i]! > this.greatest) this.greatest = values[i]!;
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
}
