// A delimited file: its header, and which of its lines are rows.
import { familyOf } from "../../types/data_type.ts";
import { quoted } from "../../types/error.ts";
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import type { Column } from "../../types/result.ts";
import { type Block, NULL, type Row, type Splitter } from "./block.ts";
import { latin1 } from "./chunks.ts";
import { CsvSplitter, type Dialect } from "./csv_splitter.ts";
import {
  dialectOf,
  type Head,
  isBlank,
  isComment,
  type Line,
  sampleOf,
} from "./dialect.ts";
import { atLine, invalid } from "./fault.ts";
import { guessHeader, headerNaming, isUnits, namesOf } from "./header.ts";
import { nameFinder } from "./names.ts";
import type { ReadOptions } from "./options.ts";
import { Totals } from "./totals.ts";

const HASH = 35;

/** Splits from the head's first byte, and keeps only rows of data. */
export class CsvFile implements Splitter {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  readonly header: number | null;
  readonly unitsLine: number | undefined;
  /** Rows of bare separators, comment lines and totals, all left out. */
  readonly left = { empty: 0, comments: 0, totals: 0 };
  readonly totals: Totals = new Totals();
  readonly #splitter: CsvSplitter;
  readonly #firstLine: number;
  #toSkip: number;
  #rows = 0;

  /** `columns` are those of the table, if it exists. */
  constructor(
    whole: Head,
    private readonly options: ReadOptions,
    columns: readonly Column[] | undefined,
  ) {
    const known = columns?.map(({ name }) => name);
    const { header: given, dataLine } = options;
    const declared = /^"?sep=([\t -~])"?[,;\t]*[\r\n]/i
      .exec(latin1(whole.bytes.subarray(0, 1024)))?.[1];
    const start = given === "none" ? dataLine : given;
    const head = fromLine(whole, start ?? (declared ? 2 : 1));
    this.dialect = dialectOf(head, options, declared);
    const lines = sampleOf(head, this.dialect);
    const top = topOf(lines, given, known);
    if (!top) {
      const reason = head.isAll
        ? "the file is empty"
        : "the first line never ends";
      throw invalid(reason, "start it with a header line");
    }
    const { line, isRow } = top;
    const below = lines.filter((other) =>
      other.line > line.line && !isBlank(other) && !isComment(other)
    );
    this.header = isRow ? null : line.line;
    this.names = isRow
      ? known ?? line.cells.map(() => "")
      : withoutPadding(namesOf(line, known), below);
    if (this.names.length > LIMITS.columns) {
      throw atLine(
        line.line,
        limitExceeded("too many columns", LIMITS.columns),
      );
    }
    const find = nameFinder(known ?? []), [next, ...rest] = below;
    const takesText = (field: number): boolean => {
      const type = columns?.[find(this.names[field] ?? "") ?? -1]?.type;
      return type !== undefined && ["text", "bytes"].includes(familyOf(type));
    };
    if (!isRow && !dataLine && next && isUnits(next, rest, takesText)) {
      this.unitsLine = next.line;
    }
    this.#firstLine = Math.max(dataLine ?? 0, line.line + (isRow ? 0 : 1));
    this.#toSkip = whole.bytes.length - head.bytes.length + line.from;
    this.#splitter = new CsvSplitter(this.dialect, line.line);
  }

  get line(): number {
    return this.#splitter.line;
  }

  get block(): Block {
    return this.#splitter.block;
  }

  split(bytes: Uint8Array, isLast: boolean): number {
    const skipped = this.#toSkip, { block } = this;
    this.#toSkip = 0;
    const used = this.#splitter.split(bytes.subarray(skipped), isLast);
    block.rows = block.rows.filter((row) => this.#isData(row));
    this.#rows += block.rows.length;
    if (!this.options.totals) this.totals.see(block, this.#rows);
    return skipped + used;
  }

  #isData(row: Row): boolean {
    const { block, options, left } = this, { length: width } = this.names;
    if (row.line < this.#firstLine || row.line === this.unitsLine) return false;
    if (options.totals === "skip" && this.totals.includes(block, row)) {
      return !++left.totals;
    }
    const isOpen = block.starts[row.first] === block.ends[row.first];
    if (isOpen && this.#isEmptyFrom(row, 0)) {
      // With a single column, an empty line is the only way to write NULL.
      if (row.count === 1) return width === 1;
      if (!options.keepEmptyRows) return !++left.empty;
    }
    const isHash = !options.comment && block.bytes[row.from] === HASH;
    if (isHash && width > 1 && (row.count === 1 || this.#isRemark(row))) {
      return !++left.comments;
    }
    if (row.count < width || !this.#isEmptyFrom(row, width)) {
      row.fault ??= invalid(
        `expected ${width} ${
          width > 1 ? "fields" : "field"
        }, found ${row.count} in ${quoted(block.slice(row.from, row.to))}`,
        this.#rows === 0 &&
          row === block.rows.find((r) => r.line >= this.#firstLine)
          ? "if the file was misread, give --separator or --header"
          : undefined,
      );
    }
    return true;
  }

  /** `# text`, unless it has the fields of a row. */
  #isRemark(row: Row): boolean {
    return this.block.bytes[row.from + 1] === 32 &&
      row.count !== this.names.length;
  }

  #isEmptyFrom({ first, count }: Row, field: number): boolean {
    const { kinds, starts, ends } = this.block;
    for (let cell = first + field; cell < first + count; cell++) {
      // Past the last column, `""` is padding too.
      if (field > 0 ? starts[cell] !== ends[cell] : kinds[cell] !== NULL) {
        return false;
      }
    }
    return true;
  }
}

function topOf(
  lines: readonly Line[],
  given: ReadOptions["header"],
  known: readonly string[] | undefined,
): { line: Line; isRow: boolean } | undefined {
  if (!given && !known) return guessHeader(lines);
  const line = given
    ? lines.find((line) => !isBlank(line))
    : headerNaming(lines, known!);
  return line && { line, isRow: given === "none" };
}

/** Drops the nameless last columns that trailing separators make. */
function withoutPadding(names: string[], below: readonly Line[]): string[] {
  const isUsed = (name: string, i: number): boolean =>
    name !== "" || below.some(({ cells }) => cells[i]);
  return names.slice(0, names.findLastIndex(isUsed) + 1);
}

function fromLine(head: Head, line: number): Head {
  if (line === 1) return head;
  const text = latin1(head.bytes), ends = /\r\n?|\n/g;
  for (let passed = 1; passed < line; passed++) {
    if (ends.test(text)) continue;
    throw invalid(
      `there is no line ${line}${head.isAll ? "" : " near the start"}`,
    );
  }
  return { ...head, bytes: head.bytes.subarray(ends.lastIndex), line };
}
