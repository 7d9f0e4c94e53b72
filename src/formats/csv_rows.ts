import { CsvError, parse } from "csv-parse";
import { MsqlError } from "../types/error.ts";
import { atPlace, checkRecordLength } from "./source_record.ts";
import { countLineEnds } from "./text.ts";

/** The fields of one CSV row. An empty one is null, unless it is quoted. */
export interface CsvRow {
  readonly line: number;
  readonly values: (string | null)[];
}

const CHUNK_BYTES = 4096;

/**
 * Splits RFC 4180 text with any line ends, and gives the rows of one chunk at a
 * time. `trim` drops the spaces outside quotes.
 */
export async function* csvRows(
  text: string,
  trim: boolean,
): AsyncIterable<CsvRow[]> {
  const rows: CsvRow[] = [];
  // Counted here, as the parser takes a quoted CRLF for two lines.
  let line = 1;
  const parser = parse({
    raw: true,
    trim,
    relax_column_count: true,
    record_delimiter: ["\r\n", "\n", "\r"],
    on_record(parsed: unknown) {
      const { record, raw } = parsed as { record: string[]; raw: string };
      rows.push({ line, values: withNulls(record, raw) });
      line += countLineEnds(raw);
      return null;
    },
  });
  // A failure comes through the callbacks too, after the rows before it.
  parser.on("error", () => {});

  const bytes = new TextEncoder().encode(text);
  let unfinished = 0;
  for (let at = 0; at < bytes.length + CHUNK_BYTES; at += CHUNK_BYTES) {
    const chunk = bytes.subarray(at, at + CHUNK_BYTES);
    const failure = await new Promise((done) =>
      chunk.length > 0 ? parser.write(chunk, done) : parser.end(done)
    );
    unfinished = rows.length > 0 ? 0 : unfinished + chunk.length;
    yield rows.splice(0);
    atPlace({ line }, () => {
      if (failure) {
        throw failure instanceof CsvError ? quoteFault(failure) : failure;
      }
      checkRecordLength(unfinished, "is a closing quote missing?");
    });
  }
}

function quoteFault({ code, index }: CsvError): MsqlError {
  const reason = code === "CSV_QUOTE_NOT_CLOSED"
    ? "a quote is never closed"
    : `field ${Number(index) + 1} has a stray quote`;
  return new MsqlError("invalid_input", reason, {
    hint: "put the field in quotes, and double each quote inside it",
  });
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
