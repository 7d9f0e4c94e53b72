// Turns blocks into a table's rows, under one set of readings.
import type { Block, Row } from "../../formats/reading/block.ts";
import type { Context } from "../../formats/reading/cell_reader.ts";
import { ColumnReader } from "../../formats/reading/column_reader.ts";
import { atLine } from "../../formats/reading/fault.ts";
import type { Scan } from "../../formats/reading/scan.ts";
import type { Reading } from "../../formats/reading/verdict.ts";
import { inColumn, missingValue } from "../../planner/binder/assignment.ts";
import { gatherBatch } from "../../storage/batches.ts";
import { type MsqlError, quoted } from "../../types/error.ts";
import type { Batch } from "../../types/vector.ts";
import type { RecordWriter } from "../writing/record_writer.ts";
import type { Reject } from "./report.ts";
import type { Fields } from "./survey.ts";

/** Past any row's last field, so the column is absent from every row. */
const NO_FIELD = 2 ** 29;
const MOST_WAITING = 8;

export type OnBadRow = (error: MsqlError, reject: Reject) => void;

export class Loader {
  readonly #readers: ColumnReader[];
  readonly #culprits = new Map<Row, { column: string; field: number }>();
  /** Where rows came from. A taken key comes to light only later. */
  readonly #origins: { first: number; file?: string; lines: Int32Array }[] = [];
  readonly #writes: Promise<void>[] = [];
  #added = 0;

  constructor(
    readonly writer: RecordWriter,
    private readonly readings: readonly Reading[],
    private readonly context: Context,
    private readonly onBadRow: OnBadRow,
  ) {
    this.#readers = writer.table.columns.map((column, i) => {
      const ifNull = column.nullable ? undefined : missingValue(column);
      return new ColumnReader(readings[i]!, context, {
        fallback: writer.rows.defaults[i],
        ifNull,
        onFault: (row, field, error) => {
          row.fault = error === ifNull
            ? error
            : inColumn(error, column) as MsqlError;
          this.#culprits.set(row, { column: column.name, field });
        },
      });
    });
  }

  /** Whether the rows so far would have been read the same under `readings`. */
  agreesWith(readings: readonly Reading[]): boolean {
    return readings.length === this.readings.length &&
      readings.every(({ type, decimal, order }, i) => {
        const own = this.readings[i]!;
        return type === own.type && decimal === own.decimal &&
          order === own.order;
      });
  }

  get notes(): string[] {
    if (this.context.options.null) return [];
    return this.#readers.flatMap(({ keptWord }, i) => {
      const name = quoted(this.writer.table.columns[i]!.name);
      return keptWord
        ? `column ${name} keeps ${keptWord} as text; --null ${keptWord} makes it NULL`
        : [];
    });
  }

  async add(
    block: Block,
    fields: Fields,
    scans: readonly (Scan | undefined)[],
    file: string | undefined,
  ): Promise<void> {
    const { rows } = block, { length } = rows;
    if (length === 0) return;
    const vectors = this.#readers
      .map((reader, i) => reader.read(block, fields[i] ?? NO_FIELD, scans[i]));
    const sound = new Int32Array(length);
    let count = 0;
    for (let i = 0; i < length; i++) {
      if (rows[i]!.fault) this.#refuse(block, rows[i]!, file);
      else sound[count++] = i;
    }
    this.#culprits.clear();
    const kept = sound.subarray(0, count), batch = { length, vectors };
    if (this.writer.table.primaryKey) {
      const lines = kept.map((i) => rows[i]!.line);
      this.#origins.push({ first: this.#added, file, lines });
    }
    this.#added += count;
    await this.#write(count === length ? batch : gatherBatch(batch, kept));
  }

  /** Waits for the rows that are on their way, and throws if any failed. */
  async drain(): Promise<void> {
    await this.#writes.at(-1);
  }

  /** Reading goes on while the store is busy. */
  async #write(batch: Batch): Promise<void> {
    const write = this.drain().then(() => this.writer.add(batch));
    write.catch(() => {});
    if (this.#writes.push(write) > MOST_WAITING) await this.#writes.shift();
  }

  /** `place` counts the rows that were added. */
  refuseDuplicate(place: number, error: MsqlError): void {
    const { first, file, lines } = this.#origins.findLast((o) =>
      o.first <= place
    )!;
    const line = lines[place - first]!;
    this.onBadRow(atLine(line, error), { file, line, reason: error.reason });
  }

  #refuse(block: Block, row: Row, file: string | undefined): void {
    const { column, field } = this.#culprits.get(row) ?? {};
    const error = atLine(row.line, row.fault!, row.number);
    this.onBadRow(error, {
      file,
      line: error.line!,
      column,
      value: field === undefined ? undefined : block.textAt(row, field),
      reason: row.fault!.reason,
      text: block.slice(row.from, row.to),
    });
  }
}
