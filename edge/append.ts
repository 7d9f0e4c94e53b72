import { type InputFormat, readRecords } from "../src/formats/read_records.ts";
import { atPlace } from "../src/formats/source_record.ts";
import type { RecordWriter } from "../src/statements/writing/record_writer.ts";
import type { Table } from "../src/storage/schema.ts";
import { familyOf } from "../src/types/data_type.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import { didYouMean } from "../src/types/suggest.ts";
import { createPacer } from "./pacer.ts";

export interface Upload {
  readonly text: string;
  /** Guessed from the text when missing. */
  readonly format: InputFormat | undefined;
  readonly signal: AbortSignal;
}

export interface Appended {
  readonly inserted: number;
  /** The CSV rows with no value at all, if there were any. */
  readonly skipped?: number;
}

const ROWS_BETWEEN_PAUSES = 256;

/** Adds every record of a file to the writer's transaction, and counts them. */
export async function appendUpload(
  writer: RecordWriter,
  { text, format, signal }: Upload,
): Promise<Appended> {
  const { table, rows } = writer;
  const pace = createPacer(signal);
  let skipped = 0;
  const records = await readRecords(text, format, {
    checkHeader: (names) => checkHeader(names, table),
    canBeEmpty: (name) => holdsStrings(name, table),
    onEmptyRow: () => skipped++,
    pause: pace,
  });
  let inserted = 0;
  for await (const record of records) {
    atPlace(record, () => rows.add(record.fields));
    if (++inserted % ROWS_BETWEEN_PAUSES === 0) await pace();
    if (writer.isFull) await writer.flush();
  }
  await writer.finish();
  return skipped > 0 ? { inserted, skipped } : { inserted };
}

function holdsStrings(name: string, table: Table): boolean {
  return table.columns.some((column) =>
    column.name.toLowerCase() === name.toLowerCase() &&
    ["text", "bytes"].includes(familyOf(column.type))
  );
}

// Without this, a lone row with no header would pass for an empty file.
function checkHeader(names: readonly string[], table: Table): void {
  const columns = table.columns.map(({ name }) => name);
  const known = new Set(columns.map((name) => name.toLowerCase()));
  const unknown = names.find((name) => !known.has(name.toLowerCase()));
  if (unknown === undefined) return;
  throw new MsqlError(
    "unknown_column",
    `the header names ${quoted(unknown)}, which is not a column of the table`,
    {
      hint: didYouMean(unknown, columns) ??
        `the first line must name columns out of: ${columns.join(", ")}`,
    },
  );
}
