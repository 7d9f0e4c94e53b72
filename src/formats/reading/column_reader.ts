// One field of a block, as a vector of its column's type.
import { UTC } from "../../functions/time/zone.ts";
import { dateOf, dayNumberOf } from "../../types/calendar.ts";
import { familyOf, type IntegerType, layoutOf } from "../../types/data_type.ts";
import { MsqlError } from "../../types/error.ts";
import { boundsOf } from "../../types/int64.ts";
import type { Int64, Value } from "../../types/value.ts";
import type { Vector } from "../../types/vector.ts";
import { ABSENT, BARE, type Block, NULL, type Row } from "./block.ts";
import { type CellReader, cellReader, type Context } from "./cell_reader.ts";
import { PER_SECOND, unitBySize } from "./dates.ts";
import * as form from "./forms.ts";
import { hasNumericNull } from "./numerals.ts";
import { Scan } from "./scan.ts";
import type { Reading } from "./verdict.ts";

/** What the table asks of a column. */
export interface Rules {
  /** For a row that does not name it. */
  readonly fallback: (() => Value) | undefined;
  /** The error of a NULL, if that is one. */
  readonly ifNull: MsqlError | undefined;
  onFault(row: Row, field: number, error: MsqlError): void;
}

const NULL_WORD = /^(NA|N\/A|NULL|null|\\N)$/;

export class ColumnReader {
  /** Text that was kept, though it may have meant NULL. */
  keptWord: string | undefined;
  readonly #read: CellReader;
  /** A bit for each form whose scanned value needs no text. */
  readonly #direct: number;
  readonly #least: number = -Infinity;
  readonly #greatest: number = Infinity;

  constructor(
    private readonly reading: Reading,
    private readonly context: Context,
    private readonly rules: Rules,
  ) {
    this.#read = cellReader(reading, context);
    this.#direct =
      (hasNumericNull(context.options) ? [] : form.directForms(reading))
        .reduce((bits, one) => bits | 1 << one, 0);
    if (familyOf(reading.type) === "integer") {
      const [least, greatest] = boundsOf(reading.type as IntegerType);
      this.#least = Number(least);
      this.#greatest = Number(greatest);
    }
  }

  /** It may take over the values of `scan`. A row that fails is NULL. */
  read(block: Block, field: number, scan: Scan | undefined): Vector {
    const layout = layoutOf(this.reading.type), { length } = block.rows;
    if (layout === "dictionary") {
      const codes = new Int32Array(length), dictionary: Value[] = [];
      this.#encode(block, field, codes, dictionary);
      return { codes, dictionary };
    }
    scan ??= new Scan(block, field);
    const missing = new Uint8Array(length), large: [number, bigint][] = [];
    this.#convert(scan, missing, large);
    const { values } = scan, nulls = missing.includes(1) ? missing : null;
    if (layout === "int32") return { values: new Int32Array(values), nulls };
    if (large.length === 0) return { values, nulls };
    const mixed: Int64[] = Array.from(values);
    for (const [i, value] of large) mixed[i] = value;
    return { values: mixed, nulls };
  }

  // The loops end their methods: code after one makes V8 drop it again and again.
  #convert(
    { block, field, forms, values }: Scan,
    nulls: Uint8Array,
    large: [number, bigint][],
  ): void {
    const { type } = this.reading;
    const direct = this.#direct, least = this.#least, greatest = this.#greatest;
    const isTime = familyOf(type) === "instant", isSingle = type === "f32";
    for (let i = 0; i < values.length; i++) {
      if (direct >> forms[i]! & 1) {
        const value = isTime ? this.#time(forms[i]!, values[i]!) : values[i]!;
        if (value >= least && value <= greatest) {
          values[i] = isSingle ? Math.fround(value) : value;
          continue;
        }
      }
      const value = this.#valueAt(block, block.rows[i]!, field);
      values[i] = Number(value);
      if (value === null) nulls[i] = 1;
      else if (typeof value === "bigint") large.push([i, value]);
    }
  }

  /** NaN leaves the cell to be read by its text. */
  #time(shape: number, value: number): number {
    const { zone, options } = this.context;
    if (shape === form.WHOLE) {
      const unit = options.epoch ?? unitBySize(value);
      if (!unit || unit === "excel" || unit === "ns") return NaN;
      value *= 1e6 / PER_SECOND[unit];
      if (!Number.isSafeInteger(value)) return NaN;
    } else if (shape === form.EITHER_ORDER && this.reading.order === "mdy") {
      const days = Math.floor(value / 86_400e6),
        { year, month, day } = dateOf(days);
      value += (dayNumberOf(year, day, month) - days) * 86_400e6;
    }
    if (shape !== form.WHOLE && shape !== form.INSTANT && zone !== UTC) {
      const wall = Math.floor(value / 1e6);
      value += (zone.secondOf(wall) - wall) * 1e6;
    }
    return this.reading.type === "ts" ? value : Math.floor(value / 1e6);
  }

  /** Equal cells are found by their bytes, and read once. */
  #encode(
    block: Block,
    field: number,
    codes: Int32Array,
    dictionary: Value[],
  ): void {
    const { rows, bytes, starts, ends, kinds } = block;
    // One try for each cell: a clash only repeats an entry.
    const mask = (4 << 31 - Math.clz32(rows.length)) - 1;
    const slots = new Int32Array(mask + 1).fill(-1);
    let nullCode = -1;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i]!, cell = row.first + field;
      let slot = -1;
      if (block.kindAt(row, field) > NULL) {
        const from = starts[cell]!, size = ends[cell]! - from;
        let hash = size;
        for (let at = 0; at < size; at++) {
          hash = Math.imul(hash ^ bytes[from + at]!, 0x01000193);
        }
        const twin = slots[slot = (hash ^ hash >>> 15) & mask]!;
        const other = twin < 0 ? cell : rows[twin]!.first + field;
        const start = starts[other]!;
        if (
          twin >= 0 && kinds[other] === kinds[cell] &&
          ends[other]! - start === size
        ) {
          let at = 0;
          while (at < size && bytes[from + at] === bytes[start + at]) at++;
          if (at === size) {
            codes[i] = codes[twin]!;
            continue;
          }
        }
      }
      const value = this.#valueAt(block, row, field);
      if (value === null) {
        codes[i] = nullCode < 0
          ? nullCode = dictionary.push(null) - 1
          : nullCode;
        continue;
      }
      codes[i] = dictionary.push(value) - 1;
      if (slot < 0) continue;
      slots[slot] = i;
      const isWord = kinds[cell] === BARE && typeof value === "string" &&
        value.length <= 4 && NULL_WORD.test(value);
      if (isWord) this.keptWord ??= value;
    }
  }

  #valueAt(block: Block, row: Row, field: number): Value {
    if (row.fault) return null;
    const { fallback, ifNull, onFault } = this.rules;
    const kind = block.kindAt(row, field);
    try {
      const value = kind > NULL
        ? this.#read(block.textAt(row, field), kind)
        : kind === ABSENT && fallback
        ? fallback()
        : null;
      if (value === null && ifNull) onFault(row, field, ifNull);
      return value;
    } catch (error) {
      if (!(error instanceof MsqlError)) throw error;
      onFault(row, field, error);
      return null;
    }
  }
}
