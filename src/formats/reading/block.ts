// Rows as places in the file's bytes, so that most cells never become strings.
import { isAscii } from "node:buffer";
import type { MsqlError } from "../../types/error.ts";
import { latin1 } from "./chunks.ts";

/** How a cell was written. */
export const ABSENT = 0, NULL = 1, BARE = 2, QUOTED = 3, ESCAPED = 4;
/** JSON's numbers and truth values, and its arrays and objects. */
export const LITERAL = 5, NESTED = 6;

const MOST_ROWS = 8192;
const MOST_CELLS = 2 ** 18;
const FEW_SLICES = 64;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Cuts UTF-8 into rows. */
export interface Splitter {
  /** The line on which the next row begins. */
  readonly line: number;
  /** Valid until the next `split`. */
  readonly block: Block;
  /** Fills the block with whole rows, and gives the number of bytes used. */
  split(bytes: Uint8Array, isLast: boolean): number;
}

/** Blocks use their rows again, which spares the collector a million objects. */
export class Row {
  line = 0;
  /** Its place in a JSON array, where one line can hold many; otherwise 0. */
  number = 0;
  /** Where its bytes lie. */
  from = 0;
  to = 0;
  /** Where its cells lie. */
  first = 0;
  count = 0;
  fault: MsqlError | undefined;
}

export class Block {
  bytes: Uint8Array = new Uint8Array();
  rows: Row[] = [];
  cells = 0;
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  kinds = new Uint8Array(16);
  /** All the rows as text if they are ASCII, since slicing beats decoding. */
  #ascii: string | null = null;
  #slices = 0;
  readonly #spare: Row[] = [];

  constructor(private readonly unescape: (text: string) => string) {}

  get isFull(): boolean {
    return this.rows.length >= MOST_ROWS || this.cells >= MOST_CELLS;
  }

  reset(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.rows = [];
    this.cells = 0;
    this.#ascii = null;
    this.#slices = 0;
  }

  /** Makes a row of the cells from `first` on. */
  addRow(line: number, from: number, to: number, first: number): Row {
    const row = this.#spare[this.rows.length] ??= new Row();
    row.line = line;
    row.from = from;
    row.to = to;
    row.first = first;
    row.count = this.cells - first;
    this.rows.push(row);
    return row;
  }

  push(kind: number, start: number, end: number): void {
    if (this.cells === this.kinds.length) this.#grow();
    this.set(this.cells++, kind, start, end);
  }

  set(cell: number, kind: number, start: number, end: number): void {
    this.kinds[cell] = kind;
    this.starts[cell] = start;
    this.ends[cell] = end;
  }

  kindAt(row: Row, field: number): number {
    return field < row.count ? this.kinds[row.first + field]! : ABSENT;
  }

  /** Empty for a cell that is NULL or absent. */
  textAt(row: Row, field: number): string {
    const kind = this.kindAt(row, field), cell = row.first + field;
    if (kind <= NULL) return "";
    const text = this.slice(this.starts[cell]!, this.ends[cell]!);
    return kind === ESCAPED ? this.unescape(text) : text;
  }

  slice(from: number, to: number): string {
    if (++this.#slices === FEW_SLICES) {
      const used = this.bytes.subarray(0, this.rows.at(-1)?.to ?? 0);
      this.#ascii = isAscii(used) ? latin1(used) : null;
    }
    return this.#ascii !== null && to <= this.#ascii.length
      ? this.#ascii.slice(from, to)
      : decoder.decode(this.bytes.subarray(from, to));
  }

  #grow(): void {
    const { starts, ends, kinds, cells } = this;
    (this.starts = new Int32Array(2 * cells)).set(starts);
    (this.ends = new Int32Array(2 * cells)).set(ends);
    (this.kinds = new Uint8Array(2 * cells)).set(kinds);
  }
}
