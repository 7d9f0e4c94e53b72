import { readJson, readNdjson } from "./json_reader.ts";
import type { ReadOptions, SourceRecord } from "./source_record.ts";

/** The kinds of file that hold rows. */
export type InputFormat = "csv" | "json" | "ndjson";

/** The records of a file, one at a time. A fault names its line. */
export async function readRecords(
  text: string,
  format: InputFormat = guessFormat(text),
  options: ReadOptions = {},
): Promise<Iterable<SourceRecord> | AsyncIterable<SourceRecord>> {
  switch (format) {
    case "json":
      return readJson(text);
    case "ndjson":
      return /^\s*\[/.test(text) ? readJson(text) : readNdjson(text);
    case "csv":
      return (await import("./csv_reader.ts")).readCsv(text, options);
  }
}

// The JSON reader takes NDJSON too.
function guessFormat(text: string): InputFormat {
  return /^\s*[[{]/.test(text) ? "json" : "csv";
}
