import { parseJson } from "../../src/formats/parse_json.ts";
import type { LogFields } from "../../src/platform/log.ts";
import type { RecordWriter } from "../../src/statements/writing/record_writer.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Line } from "./lines.ts";

const ONE_A_LINE = "write each reading on one line, with no comma after it";

interface Place {
  readonly line: number;
  /** From 1, where the line holds an array. */
  readonly item?: number;
}

/** Gives a writer the good readings of some lines, and notes what is wrong with the rest. */
export class Readings {
  readonly rejects: LogFields[] = [];
  /** The fields that are no column, each with the first line that has it. */
  readonly strays = new Map<string, number>();
  /** In lower case. */
  readonly columns: ReadonlySet<string>;
  /** Where each of the writer's rows came from. */
  readonly #places: Place[] = [];

  constructor(private readonly writer: RecordWriter) {
    const names = writer.table.columns.map(({ name }) => name.toLowerCase());
    this.columns = new Set(names);
  }

  add(source: Line): void {
    const line = source.number;
    if ("fault" in source) {
      this.rejects.push({ line, reason: source.fault });
      return;
    }
    let parsed: unknown;
    try {
      parsed = parseJson(source.text);
    } catch (error) {
      if (!(error instanceof MsqlError)) throw error;
      const { column, message: reason } = error;
      const text = source.text.slice(0, 200).toWellFormed();
      const hint = /[[{,]$/.test(source.text) ? ONE_A_LINE : undefined;
      this.rejects.push({ line, column, reason, text, hint });
      return;
    }
    if (!Array.isArray(parsed)) this.#addReading(parsed, { line });
    else {parsed.forEach((one, i) =>
        this.#addReading(one, { line, item: i + 1 })
      );}
  }

  /** For a row that the writer took at first, and then left out. */
  reject(row: number, { message: reason }: MsqlError): void {
    this.rejects.push({ ...this.#places[row], reason });
  }

  #addReading(reading: unknown, place: Place): void {
    try {
      this.#checkFields(reading, place.line);
      this.writer.rows.add(reading);
      this.#places.push(place);
    } catch (error) {
      if (!(error instanceof MsqlError)) throw error;
      this.rejects.push({ ...place, reason: error.message });
    }
  }

  #checkFields(reading: unknown, line: number): void {
    if (typeof reading !== "object" || !reading || Array.isArray(reading)) {
      throw new MsqlError("invalid_input", "a reading must be a JSON object");
    }
    const fields = Object.keys(reading);
    const strays = fields.filter((f) => !this.columns.has(f.toLowerCase()));
    if (strays.length === fields.length) {
      throw new MsqlError("invalid_input", "no field is named as a column", {
        hint: `the columns are ${[...this.columns].join(", ")}`,
      });
    }
    for (const field of strays) {
      if (!this.strays.has(field)) this.strays.set(field, line);
    }
  }
}
