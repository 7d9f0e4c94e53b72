import type { MsqlError } from "../../types/error.ts";
import { BARE, Block, ESCAPED, NULL, QUOTED, type Splitter } from "./block.ts";
import { invalid } from "./fault.ts";

const LF = 10, CR = 13, SPACE = 32;
const QUOTE_HINT = "put the field in quotes and double each quote inside it, " +
  "or give --quote or --escape";

/** Each mark is one ASCII character, or empty where there is none. */
export interface Dialect {
  readonly separator: string;
  readonly quote: string;
  readonly escape: string;
  readonly comment: string;
  readonly keepSpaces: boolean;
}

const codeOf = (mark: string): number => mark ? mark.charCodeAt(0) : -1;

/** RFC 4180 with any line ends. A quote inside an unquoted field is a character. */
export class CsvSplitter implements Splitter {
  readonly block: Block;
  readonly #quote: number;
  readonly #escape: number;
  // What the row under way has met inside quotes.
  #breaks = 0;
  #kind = QUOTED;

  constructor(private readonly dialect: Dialect, public line = 1) {
    const { quote, escape } = dialect;
    this.#quote = codeOf(quote);
    this.#escape = escape === quote ? -1 : codeOf(escape);
    const hex = (mark: string): string =>
      `\\x${(mark || '"').charCodeAt(0).toString(16)}`;
    const [q, e] = [hex(quote), hex(escape)];
    const escaped = new RegExp(`${e}([${q}${e}])|${q}(${q})`, "g");
    this.block = new Block((text) => text.replace(escaped, "$1$2"));
  }

  split(bytes: Uint8Array, isLast: boolean): number {
    const { block } = this, comment = codeOf(this.dialect.comment);
    block.reset(bytes);
    let at = 0;
    while (at < bytes.length && !block.isFull) {
      const rows = block.rows.length;
      this.#breaks = 0;
      const end = bytes[at] === comment
        ? endOfField(bytes, at, -1)
        : this.#row(bytes, at, isLast);
      // The line, or its CRLF, may go on in the next chunk.
      if (!isLast && end + 1 >= bytes.length) {
        block.rows.length = rows;
        break;
      }
      const isCrlf = end + 1 < bytes.length && bytes[end] === CR &&
        bytes[end + 1] === LF;
      at = Math.min(end + (isCrlf ? 2 : 1), bytes.length);
      this.line += 1 + this.#breaks;
    }
    return at;
  }

  /** Adds the row at `from`, and gives the place of its line end. */
  #row(bytes: Uint8Array, from: number, isLast: boolean): number {
    const { block, dialect } = this, { length } = bytes, first = block.cells;
    const separator = codeOf(dialect.separator), quote = this.#quote;
    let at = from, fault: MsqlError | undefined;
    for (;; at++) {
      let start = at, closing = -1;
      while (at < length && bytes[at] === SPACE) at++;
      if (at < length && bytes[at] === quote) {
        const breaks = this.#breaks;
        closing = this.#closingQuote(bytes, start = at + 1);
        if (closing < length) at = closing + 1;
        else if (!isLast) return length;
        else {
          fault ??= invalid("a quote is never closed", QUOTE_HINT);
          this.#breaks = breaks;
          closing = -1;
        }
      } else if (!dialect.keepSpaces) start = at;
      at = endOfField(bytes, at, separator);
      let end = at;
      if (closing >= 0 || !dialect.keepSpaces) {
        while (end > start && bytes[end - 1] === SPACE) end--;
      }
      if (closing < 0) block.push(end > start ? BARE : NULL, start, end);
      else {
        block.push(this.#kind, start, closing);
        if (end > closing + 1) {
          const reason = `field ${block.cells - first} has a stray quote`;
          fault ??= invalid(reason, QUOTE_HINT);
        }
      }
      if (at === length || bytes[at] !== separator) break;
    }
    block.addRow(this.line, from, at, first).fault = fault;
    return at;
  }

  #closingQuote(bytes: Uint8Array, at: number): number {
    const quote = this.#quote, escape = this.#escape, { length } = bytes;
    this.#kind = QUOTED;
    for (; at < length; at++) {
      const byte = bytes[at]!;
      if (byte === quote || byte === escape) {
        const next = at + 1 < length ? bytes[at + 1]! : 0;
        if (next === quote || next === byte) {
          this.#kind = ESCAPED;
          at++;
        } else if (byte === quote) return at;
      } else if (byte === CR || (byte === LF && bytes[at - 1] !== CR)) {
        this.#breaks++;
      }
    }
    return length;
  }
}

function endOfField(bytes: Uint8Array, at: number, separator: number): number {
  for (const { length } = bytes; at < length; at++) {
    const byte = bytes[at]!;
    if (byte === separator) break;
    if (byte <= CR && (byte === LF || byte === CR)) break;
  }
  return at;
}
