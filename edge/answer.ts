import type { Context } from "hono";
import { accepts } from "hono/accepts";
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
    "application/geo+json": ({ columns }) => createWriter(columns, "geojson"),
    "application/ndjson": ({ columns }) => createWriter(columns, "ndjson"),
  };

const SLICE_ROWS = 256;

/** A result as the request wants it, unless it comes to more than `maxBytes`. */
export async function answer(
  c: Context,
  result: QueryResult,
  maxBytes: number,
): Promise<Response> {
  const type = accepts(c, {
    header: "Accept",
    supports: Object.keys(WRITERS),
    default: "application/json",
  });
  // Leaves CSV text as it is, even where a spreadsheet would run it.
  const exact = c.req.query("exact") === "true";
  const pace = createPacer(c.req.raw.signal);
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

/** `{"columns", "rows"}`, with each row an array, and then the other fields. */
function envelopeWriter({ columns, rows: _, ...rest }: QueryResult): Writer {
  const head = `{"columns":${JSON.stringify(columns)},"rows":[`;
  let begun = false;
  return {
    write(rows) {
      const json = JSON.stringify(rows.map((row) => row.map(toJsonCell)));
      const text = (begun ? "," : head) + json.slice(1, -1);
      begun = true;
      return text;
    },
    end: () => `${begun ? "" : head}],${JSON.stringify(rest).slice(1)}\n`,
  };
}
