// The tables that the collector makes.
import { FLEET_COLUMNS, type Report } from "../../src/protocol/report.ts";
import type { RecordWriter } from "../../src/statements/writing/record_writer.ts";
import type { TableDefinition } from "../../src/storage/schema.ts";
import { MsqlError } from "../../src/types/error.ts";
import { placeIn } from "../fleet/columns.ts";

const KEPT_SECONDS = 90 * 86_400;

export const SET_ASIDE: TableDefinition = {
  namespace: "collector",
  name: "set_aside",
  columns: [
    { name: "received", type: "ts", nullable: false },
    { name: "topic", type: "str", nullable: false },
    { name: "reason", type: "str", nullable: false },
    { name: "payload", type: "bstr", nullable: false },
  ],
  time: "received",
  retention: KEPT_SECONDS,
};

export const GAPS: TableDefinition = {
  namespace: "collector",
  name: "gaps",
  columns: [
    { name: "noticed", type: "ts", nullable: false },
    { name: "gateway", type: "symbol", nullable: false },
    { name: "report", type: "symbol", nullable: false },
    { name: "stream", type: "str", nullable: false },
    { name: "first_seq", type: "i64", nullable: false },
    { name: "last_seq", type: "i64", nullable: false },
  ],
  time: "noticed",
  retention: KEPT_SECONDS,
};

/** A report's table before it has any of the report's own columns. */
export function fleetTable(name: string): TableDefinition {
  const options = { time: "report_end", series: "gateway" };
  return { namespace: "fleet", name, columns: FLEET_COLUMNS, ...options };
}

/** Adds a report's rows, matched to the table's columns by name. */
export function addFleetRows(
  { table, rows }: RecordWriter,
  gateway: string,
  report: Report,
): void {
  const places = [...FLEET_COLUMNS, ...report.columns]
    .map((column) => placeIn(table, column));
  for (const [index, row] of report.rows.entries()) {
    const fault = (reason: string): MsqlError =>
      new MsqlError("invalid_input", `row ${index + 1}: ${reason}`);
    if (row.length !== report.columns.length) {
      throw fault(`${row.length} values for ${report.columns.length} columns`);
    }
    const values = new Array<unknown>(table.columns.length).fill(undefined);
    [gateway, report.start, report.end, ...row].forEach((value, i) => {
      values[places[i]!] = value;
    });
    try {
      rows.addValues(values);
    } catch (error) {
      throw error instanceof MsqlError ? fault(error.message) : error;
    }
  }
}
