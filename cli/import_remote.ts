import * as v from "valibot";
import { flagsOf } from "../src/formats/reading/options.ts";
import type { ImportRequest } from "../src/statements/importing/import.ts";
import type { ImportReport } from "../src/statements/importing/report.ts";
import { MsqlError } from "../src/types/error.ts";
import { callEndpoint } from "./endpoint.ts";

// The files are held in memory here and there, so no endpoint takes more.
const MOST_MIB = 512;

const Answer = v.looseObject({
  inserted: v.number(),
  columns: v.array(v.object({ name: v.string(), type: v.string() })),
  files: v.array(v.looseObject({ format: v.string(), encoding: v.string() })),
  notes: v.array(v.string()),
  rejects: v.optional(v.array(v.looseObject({}))),
});

/** Sends all the files in one request, so that they land in one commit. */
export async function importRemotely(
  base: string,
  { table, sources, options, create, onReject }: ImportRequest,
): Promise<ImportReport> {
  if (sources.reduce((sum, { size }) => sum + size, 0) > MOST_MIB * 2 ** 20) {
    const reason = `--url takes at most ${MOST_MIB} MiB at a time`;
    const hint = "import the files in parts, or with --db";
    throw new MsqlError("limit_exceeded", reason, { hint });
  }
  const body = new FormData();
  for (const source of sources) {
    const parts = await Array.fromAsync(source.read()) as BlobPart[];
    body.append("file", new Blob(parts), source.name);
  }
  const query = new URLSearchParams(flagsOf({ ...options, create }));
  const report = await callEndpoint(base, {
    route: `v1/tables/${encodeURIComponent(table)}/rows?${query}`,
    body,
    lesserToken: "MSQL_INGEST_TOKEN",
    answer: Answer,
  }) as unknown as ImportReport;
  for (const reject of report.rejects ?? []) onReject?.(reject);
  return report;
}
