// The columns of an import, and all that its files have shown about them.
import type { Block } from "../../formats/reading/block.ts";
import { Evidence } from "../../formats/reading/evidence.ts";
import { atLine } from "../../formats/reading/fault.ts";
import type { FileReader } from "../../formats/reading/file_reader.ts";
import { nameFinder } from "../../formats/reading/names.ts";
import type { ReadOptions } from "../../formats/reading/options.ts";
import { Scan } from "../../formats/reading/scan.ts";
import {
  decide,
  hasNumbers,
  type Reading,
  type Subject,
} from "../../formats/reading/verdict.ts";
import type { Table } from "../../storage/schema.ts";
import type { DataType } from "../../types/data_type.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import { didYouMean } from "../../types/suggest.ts";

/** For each column, the field of a file that fills it. */
export type Fields = readonly (number | undefined)[];

export class Survey {
  readonly columns: Subject[] = [];
  /** Every row has been seen, so the readings are final. */
  isComplete = false;
  readonly ignored = new Set<string>();
  readonly #setting;
  #last:
    | { names: readonly string[]; count: number; fields: Fields }
    | undefined;

  /** With no table, the files decide the columns. */
  constructor(
    readonly table: Table | undefined,
    private readonly options: ReadOptions,
  ) {
    this.#setting = { options, hasSemicolons: false, hasJson: false };
    for (const { name, type } of table?.columns ?? []) this.#add(name, type);
  }

  get names(): string[] {
    return this.columns.map(({ name }) => name);
  }

  get readings(): Reading[] {
    return decide(this.columns, this.#setting);
  }

  /** Matches a file's fields to columns by name, and adds those of a new table. */
  fieldsOf(file: FileReader, block: Block): Fields {
    const { names, csv } = file, last = this.#last;
    if (last?.names === names && last.count === names.length) {
      return last.fields;
    }
    this.#setting.hasJson ||= !csv;
    this.#setting.hasSemicolons ||= csv?.dialect.separator === ";";
    const find = nameFinder(this.names), fields: (number | undefined)[] = [];
    for (const [field, given] of names.entries()) {
      const name = given || `column${field + 1}`;
      try {
        let column = find(name);
        if (
          !this.table && (column === undefined || fields[column] !== undefined)
        ) {
          column = this.#newColumn(name, fields);
        }
        if (column === undefined) this.#unknown(name, csv !== undefined);
        else if (fields[column] === undefined) fields[column] = field;
        else {
          const both = `${quoted(names[fields[column]!]!)} and ${quoted(name)}`;
          throw new MsqlError("ambiguous_name", `${both} name one column`);
        }
      } catch (error) {
        const row = block.rows.find((row) => block.kindAt(row, field));
        throw atLine(
          csv?.header ?? row?.line ?? 1,
          error as MsqlError,
          row?.number,
        );
      }
    }
    if (this.table && names.length > 0 && fields.length === 0) {
      throw new MsqlError(
        "unknown_column",
        "no name in the file is a column of the table",
      );
    }
    this.#last = { names, count: names.length, fields };
    return fields;
  }

  /** Gives what it scanned, by column, so that no cell is parsed twice. */
  observe(
    block: Block,
    fields: Fields,
    file: string | undefined,
  ): (Scan | undefined)[] {
    if (this.isComplete) return [];
    return this.columns.map(({ type, evidence }, column) => {
      const field = fields[column];
      const isOpen = type ? hasNumbers(type) : evidence.possible !== 0;
      if (field === undefined || !isOpen) return undefined;
      const scan = new Scan(block, field);
      evidence.observe(scan, file);
      return scan;
    });
  }

  /** Throws if the whole input has left a question open. */
  complete(): void {
    const { names } = this, find = nameFinder(names);
    for (const [name, type] of Object.entries(this.options.type ?? {})) {
      const column = this.columns[find(name) ?? -1];
      if (name === "*" || column?.type === type) continue;
      const reason = column
        ? `--type cannot change ${
          quoted(name)
        }, which is ${column.type} in the table`
        : `--type names ${quoted(name)}, which is not a column`;
      const hint = column ? undefined : didYouMean(name, names);
      throw new MsqlError("invalid_argument", reason, { hint });
    }
    if (names.length === 0) {
      throw new MsqlError(
        "invalid_input",
        "there are no columns to make a table of",
      );
    }
    const doubt = this.readings.find(({ doubt }) => doubt)?.doubt;
    if (doubt) throw doubt;
    this.isComplete = true;
  }

  /** A name that a header repeats gets a number. */
  #newColumn(wanted: string, fields: Fields): number {
    if (wanted.length > LIMITS.nameLength) {
      throw limitExceeded(
        `the name ${quoted(wanted)} is too long`,
        LIMITS.nameLength,
      );
    }
    const taken = this.names.map((name) => name.toLowerCase());
    let name = wanted;
    for (let n = 2, at; (at = taken.indexOf(name.toLowerCase())) >= 0; n++) {
      if (fields[at] === undefined) return at;
      name = `${wanted}_${n}`;
    }
    if (taken.length === LIMITS.columns) {
      throw limitExceeded("too many columns", LIMITS.columns);
    }
    const types = Object.entries(this.options.type ?? {});
    const at = nameFinder(types.map(([name]) => name))(name);
    const type = types[at ?? -1]?.[1] ?? this.options.type?.["*"];
    return this.#add(name, type as DataType | undefined);
  }

  #add(name: string, type: DataType | undefined): number {
    const evidence = new Evidence(this.options, type !== undefined);
    return this.columns.push({ name, type, evidence }) - 1;
  }

  #unknown(name: string, isHeader: boolean): void {
    if (this.options.ignoreUnknown) return void this.ignored.add(name);
    const { names } = this;
    const reason = `${isHeader ? "the header" : "the object"} names ` +
      `${quoted(name)}, which is not a column of the table`;
    const hint = didYouMean(name, names) ??
      `the columns are ${
          names.join(", ")
        }; --ignore-unknown leaves others out` +
        (isHeader ? ", and --header none reads a file with no header" : "");
    throw new MsqlError("unknown_column", reason, { hint });
  }
}
