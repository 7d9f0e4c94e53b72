import type { Handler } from "hono";
import type { StoredDatabase } from "../../src/database.ts";
import { findTable } from "../../src/planner/binder/tables.ts";
import type { Table } from "../../src/storage/schema.ts";
import type { Snapshot } from "../../src/storage/snapshot.ts";
import type { Store } from "../../src/storage/store.ts";
import { MsqlError } from "../../src/types/error.ts";
import { Problem } from "../problem.ts";

/** `GET /v1/tables`: every table and view, in order of name. */
export function tablesRoute({ store }: StoredDatabase): Handler {
  return async (c) => {
    using snapshot = await snapshotOf(store, () => store.catalog.tables);
    const tables = await Promise.all(
      snapshot.catalog.tables.map((table) => entryOf(snapshot, table)),
    );
    return c.json({ tables });
  };
}

/** `GET /v1/tables/:name`: one of them, with its key and options. */
export function tableRoute({ store }: StoredDatabase): Handler {
  return async (c) => {
    const name = c.req.param("name")!;
    using snapshot = await snapshotOf(store, () => {
      try {
        return [find(store.catalog, name)];
      } catch {
        return [];
      }
    });
    const table = find(snapshot.catalog, name);
    const { primaryKey = [], time, retention, series, query } = table;
    return c.json({
      ...await entryOf(snapshot, table),
      key: primaryKey,
      options: { time, retention, series },
      query,
    });
  };
}

function find(catalog: Snapshot["catalog"], name: string): Table {
  const path = name.split(".").map((text) => ({ text, offset: 0 }));
  try {
    return findTable(catalog, path);
  } catch (error) {
    const isMissing = error instanceof MsqlError &&
      error.code === "unknown_table";
    throw isMissing ? Problem.from(error, 404) : error;
  }
}

/** A snapshot of the tables that `pick` takes from the snapshot's own catalog. */
async function snapshotOf(
  store: Store,
  pick: () => readonly Table[],
): Promise<Snapshot> {
  while (true) {
    const { catalog } = store;
    const snapshot = await store.snapshot(pick().filter(holdsRows));
    if (snapshot.catalog === catalog) return snapshot;
    snapshot[Symbol.dispose]();
  }
}

function holdsRows({ query, damage }: Table): boolean {
  return query === undefined && !damage;
}

async function entryOf(snapshot: Snapshot, table: Table): Promise<object> {
  const stored = holdsRows(table) ? snapshot.table(table) : undefined;
  return {
    name: `${table.namespace}.${table.name}`,
    kind: table.query === undefined ? "table" : "view",
    columns: table.columns.map((column) => ({
      name: column.name,
      type: column.type,
      nullable: column.nullable,
      default: column.default,
    })),
    rows: stored?.rowCount ?? null,
    bytes: await stored?.storedBytes() ?? null,
  };
}
