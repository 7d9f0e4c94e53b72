import * as v from "valibot";
import type { ColumnDefinition } from "../storage/schema.ts";
import { MsqlError, quoted } from "../types/error.ts";
import { limitExceeded, LIMITS } from "../types/limits.ts";
import type { Column } from "../types/result.ts";
import { COLUMNS, decodePayload, type JsonRows, ROWS } from "./payload.ts";
import type { ReportAddress } from "./topics.ts";

/** What the collector puts before a report's own columns. */
export const FLEET_COLUMNS: readonly ColumnDefinition[] = [
  { name: "gateway", type: "symbol", nullable: false },
  { name: "report_start", type: "ts", nullable: false },
  { name: "report_end", type: "ts", nullable: false },
];

/** What all the messages made from one result have in common. */
export interface ResultHead {
  readonly start: string;
  readonly end: string;
  readonly columns: readonly Column[];
}

/** A message's place among those of one report of one gateway. */
export interface Numbering {
  readonly stream: string;
  readonly seq: number;
}

/** A message as received. Its sender is known only from its topic. */
export interface Report extends ResultHead, Numbering, JsonRows {}

const PAYLOAD = v.object({
  // A later format that this reader must not guess at will carry another.
  version: v.optional(v.literal(1)),
  stream: v.pipe(v.string(), v.regex(/^[ -~]{1,64}$/)),
  seq: v.pipe(v.number(), v.safeInteger(), v.minValue(1)),
  start: v.string(),
  end: v.string(),
  columns: COLUMNS,
  rows: ROWS,
});

/** Makes a payload from rows that are each already a JSON array. */
export function encodeReport(
  head: ReportAddress & Numbering & ResultHead,
  rows: readonly string[],
): Uint8Array {
  const { gateway, report, stream, seq, start, end, columns } = head;
  const fields = { gateway, report, stream, seq, start, end, columns };
  return new TextEncoder().encode(
    `${JSON.stringify(fields).slice(0, -1)},"rows":[${rows.join(",")}]}`,
  );
}

/** Checks a payload's shape. Its cells are checked as they are stored. */
export function decodeReport(payload: Uint8Array): Report {
  const report = decodePayload(PAYLOAD, payload);
  checkReportColumns(report.columns);
  return report;
}

/** Throws unless the columns can follow `FLEET_COLUMNS` in one table. */
export function checkReportColumns(columns: readonly Column[]): void {
  const most = LIMITS.columns - FLEET_COLUMNS.length;
  if (columns.length > most) {
    throw limitExceeded("the report has too many columns", most);
  }
  const seen = new Set<string>();
  for (const { name } of columns) {
    const folded = name.toLowerCase();
    const reserved = FLEET_COLUMNS.some((column) => column.name === folded);
    if (reserved || seen.has(folded)) {
      throw new MsqlError(
        "invalid_query",
        reserved
          ? `the collector adds its own column ${quoted(folded)}`
          : `two columns are named ${quoted(name)}`,
        { hint: "give the report's column another name with AS" },
      );
    }
    seen.add(folded);
  }
}
