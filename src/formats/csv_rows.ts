import { CsvError, parse } from "csv-parse";
import { Readable } from "node:stream";
import { MsqlError } from "../types/error.ts";
import { placed } from "./source_record.ts";
import { countLineEnds } from "./text.ts";

/** The fields of one CSV row. An empty one is null, unless it is quoted. */
export interface CsvRow {
  readonly line: number;
  readonly values: (string | null)[];
}

const CHUNK_BYTES = 64 * 1024;

const QUOTE_HINT = "put the field in quotes, and double each quote inside it";

/** Splits RFC 4180 text with any line ends. `trim` drops spaces outside quotes. */
export async function* csvRows(
  text: string,
  trim: boolean,
): AsyncIterable<CsvRow> {
  // Counted here, as the parser takes a quoted CRLF for two lines.
  let line = 1;
  const parser = parse({
    raw: true,
    trim,
    relax_column_count: true,
    record_delimiter: ["\r\n", "\n", "\r"],
    on_record(parsed: unknown) {
      const { record, raw } = parsed as { record: string[]; raw: string };
      const row: CsvRow = { line, values: withNulls(record, raw) };
      line += countLineEnds(raw);
      return row as never;
    },
  });
  try {
    yield* Readable.from(chunksOf(text)).pipe(parser);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const reason = error.code === "CSV_QUOTE_NOT_CLOSED"
      ? "a quote is never closed"
      : `field ${Number(error.index) + 1} has a stray quote`;
    throw placed(
      { line },
      new MsqlError("invalid_input", reason, { hint: QUOTE_HINT }),
    );
  }
}

function* chunksOf(text: string): Iterable<Uint8Array> {
  const bytes = new TextEncoder().encode(text);
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    yield bytes.subarray(at, at + CHUNK_BYTES);
  }
}

// The parser tells which fields were quoted only at several times the cost.
function withNulls(record: string[], raw: string): (string | null)[] {
  if (!record.includes("")) return record;
  if (!raw.includes('""')) return record.map((value) => value || null);
  const quoted = [false];
  let inside = false;
  for (const character of raw) {
    if (character === '"') {
      inside = !inside;
      quoted[quoted.length - 1] = true;
    } else if (character === "," && !inside) quoted.push(false);
  }
  return record.map((value, i) => value === "" && !quoted[i] ? null : value);
}
