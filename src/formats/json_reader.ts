import { MsqlError, quoted } from "../types/error.ts";
import { endOfJsonValue } from "./json_scanner.ts";
import { parseJson } from "./parse_json.ts";
import {
  atPlace,
  checkRecordLength,
  placed,
  type SourceRecord,
} from "./source_record.ts";
import { countLineEnds } from "./text.ts";

/** One record a line. Blank lines are skipped. */
export function* readNdjson(text: string): Iterable<SourceRecord> {
  let line = 1;
  let counted = 0;
  for (const { 0: json, index } of text.matchAll(/\S[^\r\n]*/g)) {
    line += countLineEnds(text, counted, index);
    counted = index + json.length;
    yield { line, fields: atPlace({ line }, () => parseRecord(json)) };
  }
}

/** An array of records, a single record, or several of either in a row. */
export function* readJson(text: string): Iterable<SourceRecord> {
  const cursor = new JsonCursor(text);
  do {
    if (!cursor.take("[")) yield cursor.record();
    else if (!cursor.take("]")) {
      do yield cursor.record(); while (cursor.take(","));
      if (!cursor.take("]")) throw cursor.expected('"," or "]"');
    }
  } while (!cursor.atEnd);
}

function parseRecord(json: string): unknown {
  checkRecordLength(json.length);
  return parseJson(json.trimEnd());
}

/** Walks the outermost level, so that records are parsed one at a time. */
class JsonCursor {
  readonly #text: string;
  #at = 0;
  #line = 1;
  #row = 0;

  constructor(text: string) {
    this.#text = text;
    this.#advance(0);
  }

  get atEnd(): boolean {
    return this.#at === this.#text.length;
  }

  take(mark: string): boolean {
    if (this.#text[this.#at] !== mark) return false;
    this.#advance(this.#at + 1);
    return true;
  }

  record(): SourceRecord {
    if (this.#text[this.#at] !== "{") throw this.expected("an object");
    const place = { line: this.#line, row: ++this.#row };
    return atPlace(place, () => {
      const end = endOfJsonValue(this.#text, this.#at);
      const fields = parseRecord(this.#text.slice(this.#at, end));
      this.#advance(end);
      return { line: place.line, row: place.row, fields };
    });
  }

  expected(what: string): MsqlError {
    const found = this.atEnd
      ? "the end"
      : quoted(this.#text.slice(this.#at, this.#at + 20).toWellFormed());
    const reason = `expected ${what} in the JSON, found ${found}`;
    return placed({ line: this.#line }, new MsqlError("invalid_input", reason));
  }

  /** Moves to the first character from `to` on that is not white space. */
  #advance(to: number): void {
    while (to < this.#text.length && " \t\r\n".includes(this.#text[to]!)) to++;
    this.#line += countLineEnds(this.#text, this.#at, to);
    this.#at = to;
  }
}
