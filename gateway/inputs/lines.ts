type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** The most bytes in one line. */
export const LONGEST_LINE = 1024 * 1024;

/** All that must be known to go on from the middle of a stream of lines. */
export interface LineState {
  readonly line: number;
  readonly encoding?: Encoding;
  /** The last character was CR, so an LF now ends no further line. */
  readonly afterCr?: boolean;
  /** The rest of a line that was too long is being passed over. */
  readonly skipping?: boolean;
}

/** A line's text, or why it has none and how it starts. */
export type Line =
  | { readonly number: number; readonly text: string }
  | { readonly number: number; readonly fault: string; readonly start: string };

export interface Split {
  readonly lines: Line[];
  /** The bytes used up. The rest must be given again, with more after it. */
  readonly consumed: number;
  readonly state: LineState;
}

export const FIRST_LINE: LineState = { line: 1 };

const SHOWN_BYTES = 1000;
const LF = 10;
const CR = 13;
const TOO_LONG = "the line is longer than 1 MiB";

/**
 * Cuts bytes into the lines that are not blank. A last line with no line end
 * is taken if nothing more can come, or if it is already a whole JSON value.
 */
export function splitLines(
  bytes: Uint8Array,
  before: LineState,
  isFinal: boolean,
  longest: number = LONGEST_LINE,
): Split {
  if (!before.encoding && bytes.length < 2 && !isFinal) {
    return { lines: [], consumed: 0, state: before };
  }
  const encoding = before.encoding ?? encodingOf(bytes);
  const width = encoding === "utf-8" ? 1 : 2;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const decoder = new TextDecoder(encoding, { fatal: true });
  const lines: Line[] = [];
  let { line: number, afterCr = false, skipping = false } = before;
  let start = 0;

  const lineUpTo = (end: number): Line => {
    const faulty = (fault: string): Line => ({
      number,
      fault,
      start: startOf(bytes.subarray(start, end), encoding),
    });
    if (end - start > longest) return faulty(TOO_LONG);
    try {
      // Trimming also drops byte-order marks, which joined files repeat.
      const text = decoder.decode(bytes.subarray(start, end)).trim();
      return { number, text };
    } catch {
      return faulty(`the line is not valid ${encoding.toUpperCase()}`);
    }
  };
  const take = (line: Line): void => {
    if (!("text" in line) || line.text !== "") lines.push(line);
  };

  let at = 0;
  for (; at + width <= bytes.length; at += width) {
    const unit = width === 1
      ? bytes[at]!
      : view.getUint16(at, encoding === "utf-16le");
    if (unit === LF || unit === CR) {
      if (!skipping && at > start) take(lineUpTo(at));
      if (unit === CR || !afterCr) number++;
      skipping = false;
      start = at + width;
    } else if (unit === 0 && at === start) {
      // A power cut, or a writer that missed a truncation, leaves zeros.
      start += width;
    }
    afterCr = unit === CR;
  }

  const end = isFinal ? bytes.length : at;
  if (skipping) start = end;
  if (start < end) {
    const last = lineUpTo(end);
    skipping = end - start > longest;
    if (isFinal || skipping || ("text" in last && isWholeJson(last.text))) {
      take(last);
      start = end;
    }
  }
  const state = { line: number, encoding, afterCr, skipping };
  return { lines, consumed: start, state };
}

/** What can be shown of bytes that cannot be taken. */
export function startOf(bytes: Uint8Array, encoding?: Encoding): string {
  return new TextDecoder(encoding).decode(bytes.subarray(0, SHOWN_BYTES));
}

// JSON begins with ASCII, so UTF-16 shows in its first two bytes.
function encodingOf([first, second]: Uint8Array): Encoding {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first && second === 0) return "utf-16le";
  return first === 0 && second ? "utf-16be" : "utf-8";
}

function isWholeJson(text: string): boolean {
  if (!text.endsWith("}") && !text.endsWith("]")) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
