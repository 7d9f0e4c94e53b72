import { FLEET_COLUMNS, type Report } from "../../src/protocol/report.ts";
import type { RecordWriter } from "../../src/statements/writing/record_writer.ts";
import type { TableDefinition } from "../../src/storage/schema.ts";
import { type DataType, familyOf } from "../../src/types/data_type.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import type { Column } from "../../src/types/result.ts";

/** The table that the first report of this name makes. */
export function fleetTable(name: string, report: Report): TableDefinition {
  const own = report.columns.map((column) => ({ ...column, nullable: true }));
  return { namespace: "fleet", name, columns: [...FLEET_COLUMNS, ...own] };
}

/** Adds a report's rows, matched to the table's columns by name. */
export function addFleetRows(
  { table, rows }: RecordWriter,
  gateway: string,
  report: Report,
): void {
  const columns = [...FLEET_COLUMNS, ...report.columns];
  const places = columns.map((column) => placeIn(table, column));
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

function placeIn(table: TableDefinition, { name, type }: Column): number {
  const place = table.columns
    .findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
  const stored = table.columns[place];
  if (stored && meansTheSame(type, stored.type)) return place;
  throw new MsqlError(
    "type_mismatch",
    stored
      ? `${quoted(name)} is ${type} in the report but ${stored.type} in ` +
        `fleet.${table.name}`
      : `fleet.${table.name} has no column ${quoted(name)}`,
    { hint: "give the changed report a new name" },
  );
}

// A write would take a number as a time, say, and so change what it means.
function meansTheSame(sent: DataType, stored: DataType): boolean {
  const [from, to] = [familyOf(sent), familyOf(stored)];
  if (from === "range") return sent === stored;
  return from === to || (from === "integer" && to === "float");
}
