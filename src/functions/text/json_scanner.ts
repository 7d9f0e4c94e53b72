// Checks JSON and finds a value in it, in one pass that builds nothing. So a
// number keeps its digits, and a large document costs no memory.
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import type { JsonPath, JsonStep } from "./json_path.ts";

const WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const QUOTE = 0x22, BACKSLASH = 0x5c;

export interface JsonValue {
  /** The value as it is written. */
  readonly text: string;
  /** How many elements it has, if it is an array. */
  readonly elements?: number;
}

export function readString(literal: string): string {
  return literal.includes("\\") ? JSON.parse(literal) : literal.slice(1, -1);
}

/** A private method passes what it names, and says whether that was there. */
export class JsonScanner {
  /** After a failed scan, where the text stops being JSON. */
  at = 0;
  found: JsonValue | undefined;

  constructor(private readonly json: string, private readonly path: JsonPath) {}

  /** Whether the whole text is JSON. */
  scan(): boolean {
    return this.#value(0, true) && this.#peek() === undefined;
  }

  #value(depth: number, isOnPath: boolean): boolean {
    const first = this.#peek(), start = this.at;
    const step = isOnPath ? this.path[depth] : undefined;
    // Of equal keys the last counts, as in PostgreSQL and JavaScript.
    if (isOnPath) this.found = undefined;
    let elements: number | undefined;
    if (first === "{" || first === "[") {
      const count = this.#container(first === "[", depth + 1, step);
      if (count < 0) return false;
      if (first === "[") elements = count;
    } else if (!(first === '"' ? this.#string() : this.#match(WORD))) {
      return false;
    }
    if (isOnPath && step === undefined) {
      this.found = { text: this.json.slice(start, this.at), elements };
    }
    return true;
  }

  /** The number of its elements or members, or -1 if it is malformed. */
  #container(isArray: boolean, depth: number, step?: JsonStep): number {
    if (depth > LIMITS.nesting) {
      throw limitExceeded("the JSON is nested too deeply", LIMITS.nesting);
    }
    const closing = isArray ? "]" : "}";
    this.at++;
    if (this.#sign(closing)) return 0;
    let count = 0;
    do {
      const isValid = isArray
        ? this.#value(depth, count === step)
        : this.#member(depth, step);
      if (!isValid) return -1;
      count++;
    } while (this.#sign(","));
    return this.#sign(closing) ? count : -1;
  }

  #member(depth: number, step?: JsonStep): boolean {
    if (this.#peek() !== '"') return false;
    const start = this.at;
    if (!this.#string()) return false;
    const isOnPath = step !== undefined &&
      readString(this.json.slice(start, this.at)) === step;
    return this.#sign(":") && this.#value(depth, isOnPath);
  }

  #string(): boolean {
    for (this.at++;;) {
      const unit = this.json.charCodeAt(this.at);
      if (unit === QUOTE) return this.#sign('"');
      if (unit >= 0x20 && unit !== BACKSLASH) this.at++;
      else if (!this.#match(ESCAPE)) return false;
    }
  }

  #match(expression: RegExp): boolean {
    expression.lastIndex = this.at;
    if (!expression.test(this.json)) return false;
    this.at = expression.lastIndex;
    return true;
  }

  #sign(sign: string): boolean {
    if (this.#peek() !== sign) return false;
    this.at++;
    return true;
  }

  /** Passes white space, and gives the character after it. */
  #peek(): string | undefined {
    for (; this.at < this.json.length; this.at++) {
      const one = this.json[this.at];
      if (one !== " " && one !== "\n" && one !== "\t" && one !== "\r") {
        return one;
      }
    }
  }
}
