import { MsqlError, quoted } from "../types/error.ts";
import type { Column, Rows } from "../types/result.ts";
import { csvWriter } from "./csv_writer.ts";
import { geojsonWriter } from "./geojson_writer.ts";
import { jsonWriter, ndjsonWriter } from "./json_writer.ts";
import { tableWriter } from "./table_writer.ts";
import type { Writer, WriterFactory } from "./writer.ts";

/** The ways to write a result. */
export type OutputFormat =
  | "table"
  | "csv"
  | "tsv"
  | "json"
  | "ndjson"
  | "geojson";

const WRITERS: Record<OutputFormat, WriterFactory> = {
  table: tableWriter,
  csv: csvWriter,
  tsv: (columns) => csvWriter(columns, "\t"),
  json: jsonWriter,
  ndjson: ndjsonWriter,
  geojson: geojsonWriter,
};

const SILENT: Writer = { write: () => "", end: () => "" };

/** A result as text. One with no columns, such as an `INSERT`'s, gives none. */
export function render(result: Rows, format: OutputFormat): string {
  const writer = createWriter(result.columns, format);
  return writer.write(result.rows) + writer.end();
}

/** Like `render`, for a result that comes in batches. */
export function createWriter(
  columns: readonly Column[],
  format: OutputFormat,
): Writer {
  if (!Object.hasOwn(WRITERS, format)) {
    throw new MsqlError(
      "invalid_argument",
      `unknown format ${quoted(String(format))}`,
      { hint: `use one of ${Object.keys(WRITERS).join(", ")}` },
    );
  }
  return columns.length === 0 ? SILENT : WRITERS[format](columns);
}
