import { MsqlError } from "../types/error.ts";

const DEEPEST_NESTING = 64;

/**
 * Where the JSON value that begins at `start` ends. It follows only strings
 * and brackets, and leaves the grammar to `JSON.parse`.
 */
export function endOfJsonValue(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    switch (text[at]) {
      case '"':
        at = closingQuote(text, at);
        break;
      case "[":
      case "{":
        if (++depth > DEEPEST_NESTING) {
          throw new MsqlError(
            "invalid_input",
            `JSON is nested more than ${DEEPEST_NESTING} levels deep`,
          );
        }
        break;
      case "]":
      case "}":
        if (depth === 0) return at;
        if (--depth === 0) return at + 1;
        break;
      case ",":
        if (depth === 0) return at;
    }
  }
  return text.length;
}

export function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}
