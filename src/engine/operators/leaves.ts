// The sources that read no other operator's rows.
import type { Scan, Values } from "../../planner/plan.ts";
import type { Table } from "../../storage/schema.ts";
import type { ScanStats, Snapshot } from "../../storage/snapshot.ts";
import type { Value } from "../../types/value.ts";
import { vectorOf } from "../../types/vector.ts";
import type { Source } from "../stream.ts";

/** Limits every scan of one table to these row numbers. */
export interface RowRange {
  readonly table: Table;
  readonly from: number;
  readonly to: number;
}

export function scanSource(
  { table, columns, bounds }: Scan,
  snapshot: Snapshot,
  range: RowRange | undefined,
  stats: ScanStats,
): Source {
  const request = {
    columns: columns.map(({ index }) => index),
    bounds,
    rows: range?.table.id === table.id ? range : undefined,
    stats,
  };
  return {
    columns: columns.map((column, index) => ({
      ...column,
      index,
      nullable: table.columns[column.index]!.nullable,
    })),
    repeats: true,
    read: () => snapshot.table(table).scan(request),
  };
}

export function valuesSource({ columns, rows }: Values): Source {
  const vectors = columns.map(({ type, index }) =>
    vectorOf(type, rows.map((row) => row[index] as Value))
  );
  return {
    columns: columns.map((column, index) => ({ ...column, index })),
    read: () => [{ length: rows.length, vectors }],
  };
}
