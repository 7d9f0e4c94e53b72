import { type MsqlError, quoted } from "../../types/error.ts";
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import { closingQuote, endOfJsonValue } from "../json_scanner.ts";
import { parseJson } from "../parse_json.ts";
import { countLineEnds } from "../text.ts";
import {
  ABSENT,
  Block,
  ESCAPED,
  LITERAL,
  NESTED,
  NULL,
  QUOTED,
  type Splitter,
} from "./block.ts";
import { latin1 } from "./chunks.ts";
import { atLine, invalid } from "./fault.ts";
import { tidyName } from "./names.ts";

const LINE_END = /[\r\n]|$/g;
/** Python writes these, though JSON has no such words. */
const NOT_FINITE = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(?<=: ?)(?:NaN|-?Infinity)\b/g;
const MOST_SPELLINGS = 16 * LIMITS.columns;

/** What may come next. */
type State = "top" | "first item" | "item" | "comma";

/**
 * Objects in an array, a line each, or one after another. `JSON.parse` checks
 * each, but its cells are taken from the bytes, so that no number loses a digit.
 */
export class JsonSplitter implements Splitter {
  readonly block: Block = new Block((text) => JSON.parse(`"${text}"`));
  line = 1;
  /** Every key so far. A key's place here is its field. */
  readonly names: string[] = [];
  readonly #fields = new Map<string, number>();
  #state: State = "top";
  #items = 0;
  /** The bytes, a character each. */
  #text = "";
  #lineEnd = 0;

  /** With `byLine`, a broken record ends with its line, and the next is sound. */
  constructor(private readonly byLine: boolean) {}

  split(bytes: Uint8Array, isLast: boolean): number {
    const text = this.#text = latin1(bytes);
    this.block.reset(bytes);
    this.#lineEnd = 0;
    let at = 0;
    while (!this.block.isFull) {
      const next = skipSpace(text, at);
      // The CR of a CRLF waits for its LF.
      const stop = !isLast && next === text.length ? at : next;
      this.line += countLineEnds(text, at, stop);
      if (next === text.length) {
        if (isLast && this.#state !== "top") throw this.#unexpected(next);
        return stop;
      }
      at = this.#step(next, isLast);
      if (at === next) break;
    }
    return at;
  }

  /** Takes one mark or record, unless it goes on in the next chunk. */
  #step(at: number, isLast: boolean): number {
    const mark = this.#text[at], state = this.#state;
    if (state === "top" && this.byLine && mark !== ",") {
      return this.#record(at, isLast);
    }
    if (state === "top" && mark === "[") this.#state = "first item";
    else if (mark === "]" && state !== "top") this.#state = "top";
    else if (mark === "," && state === "comma") this.#state = "item";
    else if (mark === "{" && state !== "comma") return this.#record(at, isLast);
    else if (mark !== "," || state !== "top") throw this.#unexpected(at);
    return at + 1;
  }

  #record(from: number, isLast: boolean): number {
    const text = this.#text, { block, line } = this, first = block.cells;
    const isItem = this.#state !== "top";
    if (this.#lineEnd <= from) {
      LINE_END.lastIndex = from;
      this.#lineEnd = this.byLine ? LINE_END.exec(text)!.index : text.length;
    }
    let to = this.#lineEnd, fault: MsqlError | undefined;
    try {
      if (text[from] === "{") to = endOfJsonValue(text.slice(0, to), from);
    } catch (error) {
      if (!this.byLine) throw atLine(line, error as MsqlError);
      fault = error as MsqlError;
    }
    if (to === text.length && !isLast) return from;
    fault ??= this.#faultOf(from, to) ?? this.#addCells(from);
    if (fault) block.cells = first;
    const row = block.addRow(line, from, to, first);
    row.number = isItem ? ++this.#items : 0;
    row.fault = fault;
    if (!this.byLine) this.line += countLineEnds(text, from, to);
    if (isItem) this.#state = "comma";
    return to;
  }

  #faultOf(from: number, to: number): MsqlError | undefined {
    if (this.#text[from] !== "{") return this.#expected("an object", from);
    try {
      JSON.parse(this.#text.slice(from, to));
    } catch {
      try {
        parseJson(
          this.#decoded(from, to).replace(
            NOT_FINITE,
            (all, text) => text ? all : "0",
          ),
        );
      } catch (error) {
        return error as MsqlError;
      }
    }
  }

  #addCells(at: number): MsqlError | undefined {
    const text = this.#text, { block } = this, first = block.cells;
    while (text[at] !== "}" && text[at = skipSpace(text, at + 1)] === '"') {
      const keyEnd = closingQuote(text, at) + 1;
      const field = this.#fieldOf(at, keyEnd);
      while (block.cells <= first + field) block.push(ABSENT, 0, 0);
      if (block.kinds[first + field] !== ABSENT) {
        return invalid(`the object has ${quoted(this.names[field]!)} twice`);
      }
      const start = skipSpace(text, skipSpace(text, keyEnd) + 1);
      const mark = text[start]!;
      let end: number;
      if (mark === '"') {
        end = closingQuote(text, start) + 1;
        const kind = text.slice(start, end).includes("\\") ? ESCAPED : QUOTED;
        block.set(first + field, kind, start + 1, end - 1);
      } else {
        end = endOfJsonValue(text, start);
        while (text.charCodeAt(end - 1) <= 32) end--;
        const kind = mark === "n"
          ? NULL
          : "[{".includes(mark)
          ? NESTED
          : LITERAL;
        block.set(first + field, kind, start, end);
      }
      at = skipSpace(text, end);
    }
  }

  #fieldOf(from: number, to: number): number {
    const spelling = this.#text.slice(from, to);
    let field = this.#fields.get(spelling);
    if (field !== undefined) return field;
    const name = tidyName(JSON.parse(this.#decoded(from, to)));
    const lower = name.toLowerCase();
    field = this.names.findIndex((other) => other.toLowerCase() === lower);
    if (field < 0) field = this.names.push(name) - 1;
    if (field >= LIMITS.columns || this.#fields.size >= MOST_SPELLINGS) {
      throw atLine(this.line, limitExceeded("too many keys", LIMITS.columns));
    }
    // A copy, since a slice would keep the whole chunk alive.
    this.#fields.set(latin1(this.block.bytes.subarray(from, to)), field);
    return field;
  }

  #decoded(from: number, to: number): string {
    return new TextDecoder().decode(this.block.bytes.subarray(from, to));
  }

  #unexpected(at: number): MsqlError {
    const wanted = this.#state === "comma" ? '"," or "]"' : "an object";
    return atLine(this.line, this.#expected(wanted, at));
  }

  #expected(what: string, at: number): MsqlError {
    const found = at === this.#text.length
      ? "the end"
      : quoted(this.#decoded(at, at + 20).split(/[\r\n]/)[0]!);
    return invalid(`expected ${what} in the JSON, found ${found}`);
  }
}

function skipSpace(text: string, at: number): number {
  while (at < text.length && text.charCodeAt(at) <= 32) at++;
  return at;
}
