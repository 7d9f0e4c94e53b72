// Turns callers' records into a batch of a table's types.
import { inColumn, missingValue } from "../../planner/binder/assignment.ts";
import { unknownColumn } from "../../planner/binder/scope.ts";
import type { TableDefinition } from "../../storage/schema.ts";
import { describeInput, importerOf } from "../../types/cell.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import type { Value } from "../../types/value.ts";
import { type Batch, vectorOf } from "../../types/vector.ts";
import type { Default } from "./defaults.ts";

/** A row that fails adds nothing. Its error names the column; the caller, the row. */
export class RowBuilder {
  length = 0;
  #values: Value[][];
  readonly #importers: readonly ((input: unknown) => Value)[];
  readonly #places: ReadonlyMap<string, number>;
  /** The last record's fields and their columns; most records have the same. */
  #fields: readonly string[] = [];
  #fieldOfColumn: readonly (string | undefined)[] = [];

  constructor(
    private readonly table: TableDefinition,
    readonly defaults: readonly (Default | undefined)[],
    private readonly options: { ignoreUnknown?: boolean } = {},
  ) {
    const { columns } = table;
    this.#values = columns.map(() => []);
    this.#importers = columns.map(({ type }) => importerOf(type));
    this.#places = new Map(
      columns.map(({ name }, i) => [name.toLowerCase(), i]),
    );
  }

  /** Fields match columns in any case, and a missing one takes the default. */
  add(record: unknown): void {
    if (!isRecord(record)) {
      const reason = `expected an object, got ${describeInput(record)}`;
      throw new MsqlError("invalid_value", reason);
    }
    const fields = Object.keys(record), last = this.#fields;
    if (fields.length !== last.length || fields.some((f, i) => f !== last[i])) {
      this.#match(fields);
    }
    for (let column = 0; column < this.#values.length; column++) {
      const field = this.#fieldOfColumn[column];
      this.#set(column, field === undefined ? undefined : record[field]);
    }
    this.length++;
  }

  /** One value for each column, where `undefined` takes the default. */
  addValues(values: readonly unknown[]): void {
    const { length } = this.#values;
    if (values.length !== length) {
      const reason = `expected ${length} values, got ${values.length}`;
      throw new MsqlError("invalid_value", reason);
    }
    for (let column = 0; column < length; column++) {
      this.#set(column, values[column]);
    }
    this.length++;
  }

  /** Hands the rows over, and starts empty again. */
  take(): Batch {
    const { length } = this;
    const vectors = this.table.columns.map(({ type }, column) => {
      const values = this.#values[column]!;
      // A row that failed may have left its first values behind.
      values.length = length;
      return vectorOf(type, values);
    });
    this.#values = this.#values.map(() => []);
    this.length = 0;
    return { length, vectors };
  }

  #match(fields: readonly string[]): void {
    const { columns } = this.table;
    const fieldOfColumn = columns.map((): string | undefined => undefined);
    for (const field of fields) {
      const column = this.#places.get(field.toLowerCase());
      if (column === undefined) {
        if (this.options.ignoreUnknown) continue;
        const names = columns.map(({ name }) => name);
        const { code, reason, hint } = unknownColumn(
          { text: field, offset: 0 },
          names,
        );
        throw new MsqlError(code, reason, { hint });
      }
      const other = fieldOfColumn[column];
      if (other !== undefined) {
        const reason = `${quoted(other)} and ${quoted(field)} name one column`;
        throw new MsqlError("ambiguous_name", reason);
      }
      fieldOfColumn[column] = field;
    }
    this.#fields = fields;
    this.#fieldOfColumn = fieldOfColumn;
  }

  #set(index: number, input: unknown): void {
    const column = this.table.columns[index]!;
    let value: Value;
    try {
      value = input === undefined
        ? this.defaults[index]?.() ?? null
        : this.#importers[index]!(input);
    } catch (error) {
      throw inColumn(error, column);
    }
    if (value === null && !column.nullable) throw missingValue(column);
    this.#values[index]![this.length] = value;
  }
}

function isRecord(input: unknown): input is Record<string, unknown> {
  return typeof input === "object" && input !== null &&
    !(Symbol.iterator in input) && !(input instanceof Date);
}
