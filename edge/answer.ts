import { Buffer } from "node:buffer";
import { spreadsheetCsvWriter } from "../src/formats/csv_writer.ts";
import { toJsonCell } from "../src/formats/json_cell.ts";
import { createWriter } from "../src/formats/render.ts";
import type { Writer } from "../src/formats/writer.ts";
import { MsqlError } from "../src/types/error.ts";
import type { QueryResult } from "../src/types/result.ts";
import { describeSize } from "./limits.ts";
import { createPacer } from "./pacer.ts";

const WRITERS: Record<string, (result: QueryResult, exact: boolean) => Writer> =
  {
    "application/json": envelopeWriter,
    "text/csv": ({ columns }, exact) =>
      exact || columns.length === 0
        ? createWriter(columns, "csv")
        : spreadsheetCsvWriter(columns),
    "application/x-ndjson": ({ columns }) => createWriter(columns, "ndjson"),
    "application/ndjson": ({ columns }) => createWriter(columns, "ndjson"),
  };

/** The media types that a result can be sent as. */
export const ANSWER_TYPES: string[] = Object.keys(WRITERS);

const SLICE_ROWS = 256;

interface AnswerOptions {
  type: string;
  /** Leaves CSV text as it is, even where a spreadsheet would run it. */
  exact: boolean;
  maxBytes: number;
  signal: AbortSignal;
}

/** A result as a response, unless it comes to more than `maxBytes`. */
export async function answer(
  result: QueryResult,
  { type, exact, maxBytes, signal }: AnswerOptions,
): Promise<Response> {
  const pace = createPacer(signal);
  const parts: Uint8Array[] = [];
  let size = 0;
  for (const text of slices(result, WRITERS[type]!(result, exact))) {
    size += Buffer.byteLength(text);
    if (size > maxBytes) {
      throw new MsqlError(
        "limit_exceeded",
        `the result is over the limit of ${describeSize(maxBytes)}`,
        { hint: "add a LIMIT, or select fewer columns" },
      );
    }
    parts.push(Buffer.from(text));
    await pace();
  }
  const charset = type.startsWith("text/") ? "; charset=utf-8" : "";
  return new Response(Buffer.concat(parts), {
    headers: { "Content-Type": type + charset, Vary: "Accept" },
  });
}

function* slices({ rows }: QueryResult, writer: Writer): Iterable<string> {
  for (let at = 0; at < rows.length; at += SLICE_ROWS) {
    yield writer.write(rows.slice(at, at + SLICE_ROWS));
  }
  yield writer.end();
}

/** `{"columns", "rows", "stats"}`, with each row an array. */
function envelopeWriter({ columns, stats }: QueryResult): Writer {
  const head = `{"columns":${JSON.stringify(columns)},"rows":[`;
  let begun = false;
  return {
    write(rows) {
      const json = JSON.stringify(rows.map((row) => row.map(toJsonCell)));
      const text = (begun ? "," : head) + json.slice(1, -1);
      begun = true;
      return text;
    },
    end: () => `${begun ? "" : head}],"stats":${JSON.stringify(stats)}}\n`,
  };
}
