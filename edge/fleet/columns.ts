// Gateways run different versions of a query, so their columns match by name.
import type { TableDefinition } from "../../src/storage/schema.ts";
import { type DataType, familyOf } from "../../src/types/data_type.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import type { Column } from "../../src/types/result.ts";

/** The table with the columns that it lacks added, or itself if it lacks none. */
export function withColumns(
  table: TableDefinition,
  wanted: readonly Column[],
): TableDefinition {
  const columns = [...table.columns];
  const known = new Set(columns.map(({ name }) => name.toLowerCase()));
  for (const { name, type } of wanted) {
    if (known.has(name.toLowerCase())) continue;
    known.add(name.toLowerCase());
    columns.push({ name, type, nullable: true });
  }
  return columns.length > table.columns.length ? { ...table, columns } : table;
}

/** The index of the table's column that takes this one's values. */
export function placeIn(
  table: TableDefinition,
  { name, type }: Column,
): number {
  const place = table.columns
    .findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
  const stored = table.columns[place];
  if (stored && meansTheSame(type, stored.type)) return place;
  throw new MsqlError(
    "type_mismatch",
    `${quoted(name)} was sent as ${type}, but is ${
      stored?.type ?? "missing"
    } ` +
      `in ${table.namespace}.${table.name}`,
    { hint: "cast it, or give it a new name" },
  );
}

// A write would take a number as a time, say, and so change what it means.
function meansTheSame(sent: DataType, stored: DataType): boolean {
  const [from, to] = [familyOf(sent), familyOf(stored)];
  if (from === "range") return sent === stored;
  return from === to || (from === "integer" && to === "float");
}
