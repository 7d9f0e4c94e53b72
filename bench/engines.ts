// The engines under test, each on a file, behind one interface.
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { open } from "../mod.ts";
import { CREATE_POSITION, type Reading } from "./telemetry.ts";

export interface Engine extends AsyncDisposable {
  query(sql: string): Promise<unknown[][]>;
}

export async function loadMsql(
  folder: string,
  rows: Iterable<Reading>,
): Promise<Engine> {
  const db = await open(join(folder, "msql.db"));
  await db.query(CREATE_POSITION);
  await db.insert("position", rows);
  return {
    query: async (sql) => (await db.query(sql)).rows,
    [Symbol.asyncDispose]: () => db.close(),
  };
}

/** SQLite gets a cache that holds the table, as msql's does. */
export function loadSqlite(folder: string, rows: Iterable<Reading>): Engine {
  const db = new DatabaseSync(join(folder, "sqlite.db"));
  db.exec(`PRAGMA cache_size = -262144; PRAGMA temp_store = MEMORY;
    CREATE TABLE position (vid INTEGER NOT NULL, t INTEGER NOT NULL,
      lon REAL, lat REAL, speed REAL, state TEXT);
    BEGIN`);
  const insert = db.prepare("INSERT INTO position VALUES (?, ?, ?, ?, ?, ?)");
  for (const { vid, t, lon, lat, speed, state } of rows) {
    insert.run(vid, t, lon, lat, speed, state);
  }
  db.exec("COMMIT");
  return {
    query: (sql) => Promise.resolve(db.prepare(sql).all().map(Object.values)),
    [Symbol.asyncDispose]: () => Promise.resolve(db.close()),
  };
}
