import type { Handler, HonoRequest } from "hono";
import type { StoredDatabase } from "../../src/database.ts";
import type { InputFormat } from "../../src/formats/read_records.ts";
import { writeRecords } from "../../src/statements/writing/record_writer.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import { appendUpload } from "../append.ts";
import { mediaTypeOf, readText } from "../body.ts";
import type { Limits } from "../limits.ts";
import { Problem } from "../problem.ts";

const FORMATS = new Map<string, InputFormat | undefined>([
  ["text/csv", "csv"],
  ["application/json", "json"],
  ["application/x-ndjson", "ndjson"],
  ["application/ndjson", "ndjson"],
  ["application/jsonl", "ndjson"],
  // What clients send when they were not told a type: the text decides.
  ["", undefined],
  ["text/plain", undefined],
  ["application/gzip", undefined],
  ["application/octet-stream", undefined],
  ["application/x-www-form-urlencoded", undefined],
]);

/** `POST /v1/tables/:name/rows`: appends all the rows of the body, or none. */
export function rowsRoute(db: StoredDatabase, limits: Limits): Handler {
  return async (c) => {
    refuseUnsupported(c.req);
    const format = formatOf(c.req);
    const name = c.req.param("name")!;
    await db.table(name).catch(asNotFound);
    const text = await readText(c.req, limits.bodyBytes);
    const { signal } = c.req.raw;
    const session = db.writingSession(signal);
    const appended = await writeRecords(session, name, {}, async (writer) => {
      const appended = await appendUpload(writer, { text, format, signal });
      await writer.transaction.commit();
      return appended;
    }).catch(asNotFound);
    return c.json(appended);
  };
}

// A client that relies on these must not think that they were honoured.
function refuseUnsupported(request: HonoRequest): void {
  if ((request.query("create") ?? "false") !== "false") {
    throw new Problem(400, "not_implemented", "?create is not supported", {
      hint: "run CREATE TABLE first",
    });
  }
  if (request.header("Idempotency-Key") !== undefined) {
    throw new Problem(
      400,
      "not_implemented",
      "Idempotency-Key is not supported, so a retry could store rows twice",
      { hint: "send the rows without it" },
    );
  }
}

function formatOf(request: HonoRequest): InputFormat | undefined {
  const type = mediaTypeOf(request);
  if (FORMATS.has(type)) return FORMATS.get(type);
  throw new Problem(
    415,
    "unsupported_media_type",
    `cannot read rows from ${quoted(type)}`,
    { hint: "send text/csv, application/json or application/x-ndjson" },
  );
}

function asNotFound(error: unknown): never {
  const missing = error instanceof MsqlError && error.code === "unknown_table";
  throw missing ? Problem.from(error, 404) : error;
}
