// Which marks a delimited file uses, from its first lines.
import { quoted } from "../../types/error.ts";
import { latin1 } from "./chunks.ts";
import { CsvSplitter, type Dialect } from "./csv_splitter.ts";
import { momentOf } from "./dates.ts";
import { invalid } from "./fault.ts";
import { numeralOf } from "./numerals.ts";
import type { ReadOptions } from "./options.ts";

const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 200;

/** The start of a file, or of what follows its first lines. */
export interface Head {
  readonly bytes: Uint8Array;
  readonly line: number;
  readonly isAll: boolean;
}

export interface Line {
  readonly line: number;
  readonly from: number;
  readonly cells: readonly string[];
  readonly isSound: boolean;
}

export function sampleOf(head: Head, dialect: Dialect): Line[] {
  const splitter = new CsvSplitter(dialect, head.line), { block } = splitter;
  splitter.split(head.bytes, head.isAll);
  return block.rows.slice(0, SAMPLE_ROWS).map((row) => ({
    line: row.line,
    from: row.from,
    cells: Array.from(
      { length: row.count },
      (_, i) => block.textAt(row, i).trim(),
    ),
    isSound: !row.fault,
  }));
}

/** A number, a time or a truth value: what no column is usually named. */
export function isTyped(text: string): boolean {
  return /^(true|false)$/i.test(text) || /\d/.test(text) &&
      Boolean(
        numeralOf(text, ".") ?? numeralOf(text, ",") ?? momentOf(text, "dmy") ??
          momentOf(text, "mdy"),
      );
}

export const isBlank = ({ cells }: Line): boolean => !cells.some(Boolean);
export const isComment = ({ cells }: Line): boolean =>
  cells[0]!.startsWith("#");

/** The lines whose common number of fields covers the most cells. */
export function bodyOf(lines: readonly Line[]): Line[] {
  const sound = lines.filter((line) => line.isSound && !isBlank(line));
  const plain = sound.filter((line) => !isComment(line));
  const groups = Map.groupBy(
    plain.length > 0 ? plain : sound,
    (l) => l.cells.length,
  );
  const cover = (group: Line[]): number =>
    group.length * group[0]!.cells.length;
  return [...groups.values()].sort((a, b) => cover(b) - cover(a))[0] ?? [];
}

/** `declared` is from a `sep=` line. */
export function dialectOf(
  head: Head,
  options: ReadOptions,
  declared: string | undefined,
): Dialect {
  const start = latin1(head.bytes.subarray(0, 4096));
  const usualQuote = /^'[^'\r\n]*'([,;\t|] ?'[^'\r\n]*')+[\r\n]/.test(start)
    ? "'"
    : '"';
  const { quote = usualQuote, escape = quote, comment = "none" } = options;
  const using = (separator: string): Dialect => ({
    separator,
    quote: quote === "none" ? "" : quote,
    escape: escape === "none" ? "" : escape,
    comment: comment === "none" ? "" : comment,
    keepSpaces: options.keepSpaces ?? false,
  });
  const given = options.separator?.replace(/^(tab|\\t)$/, "\t") ?? declared ??
    (options.format === "tsv" ? "\t" : undefined);
  if (given !== undefined) return using(given);

  const present = SEPARATORS.filter((mark) =>
    head.bytes.includes(mark.charCodeAt(0))
  );
  if (present.length < 2) return using(present[0] ?? ",");
  const [best, next] = present.map((separator) => {
    const body = bodyOf(sampleOf(head, using(separator)));
    const cells = body.slice(0, 20).flatMap((line) => line.cells);
    const width = body[0]?.cells.length ?? 0;
    const typed = cells.filter(isTyped).length / (cells.length || 1);
    return { separator, rows: width > 1 ? body.length : 0, typed, width };
  }).sort((a, b) => b.rows - a.rows || b.typed - a.typed || b.width - a.width);
  if (best!.rows === 0) return using(",");
  if (
    best!.rows === next!.rows && best!.typed === next!.typed &&
    best!.width === next!.width
  ) {
    const marks = `${quoted(best!.separator)} or ${quoted(next!.separator)}`;
    throw invalid(`the separator may be ${marks}`, "give --separator");
  }
  return using(best!.separator);
}
