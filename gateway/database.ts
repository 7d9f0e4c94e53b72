import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { type Database, StoredDatabase } from "../src/database.ts";
import type { MapSource } from "../src/functions/declaration.ts";
import { openOnDenoKv } from "../src/platform/open_deno_kv.ts";
import { reasonOf } from "../src/platform/retry.ts";
import { readRecord, recordWrite } from "../src/protocol/record.ts";
import { checkReportColumns } from "../src/protocol/report.ts";
import { mapInFile } from "../src/statements/maps/source.ts";
import type { Table } from "../src/storage/schema.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import { type Config, IN_MEMORY } from "./config/config.ts";
import { checkInputs } from "./inputs/check.ts";
import { KEYS } from "./keys.ts";
import { windowParameters } from "./reports/schedule.ts";

// Reports mostly read the newest rows, and devices have little memory.
const CACHE_BYTES = 8 * 1024 * 1024;

/**
 * Opens the gateway's database and runs the schema on it, but only once the
 * whole configuration has been rehearsed in memory. `cleanup` closes it.
 */
export async function openDatabase(
  config: Config,
  cleanup: AsyncDisposableStack,
): Promise<StoredDatabase> {
  const map = await mapOf(config);
  const existing = config.db !== IN_MEMORY && existsSync(config.db)
    ? await openExclusively(config, map, cleanup)
    : undefined;
  const schemaIsNew = await rehearseOn(config, map, existing);

  const db = existing ?? await openExclusively(config, map, cleanup);
  if (schemaIsNew) {
    await runSchema(config, db);
    await db.store.kv.commit([], [recordWrite(KEYS.schema, hashOf(config))]);
  }
  return db;
}

/** Only rehearses. It takes no lock, so a gateway may be running meanwhile. */
export async function checkDatabase(config: Config): Promise<void> {
  const map = await mapOf(config);
  // Opening a missing or empty file would make a database of it.
  const isThere = config.db !== IN_MEMORY && existsSync(config.db) &&
    statSync(config.db).size > 0;
  await using existing = isThere
    ? await config.source.blame(["db"], "db", () => openOnDenoKv(config.db))
    : undefined;
  await rehearseOn(config, map, existing && StoredDatabase.of(existing));
}

/** The rehearsal and the database share it, so that it is loaded once. */
async function mapOf({ map, source }: Config): Promise<MapSource | undefined> {
  if (map === undefined) return undefined;
  return await source.blame(["map"], "map", () => mapInFile(map));
}

function withMap(db: Database, map: MapSource | undefined): StoredDatabase {
  return new StoredDatabase(StoredDatabase.of(db).store, map);
}

/** Resolves to whether the schema has yet to run on the database. */
async function rehearseOn(
  config: Config,
  map: MapSource | undefined,
  existing: StoredDatabase | undefined,
): Promise<boolean> {
  const schemaIsNew = !existing ||
    await readRecord<string>(existing.store.kv, KEYS.schema) !== hashOf(config);
  const tables = existing?.store.catalog.tables ?? [];
  await rehearse(config, map ?? existing?.map, tables, schemaIsNew);
  return schemaIsNew;
}

function hashOf({ schema }: Config): string {
  return createHash("sha256").update(schema).digest("base64");
}

// Two gateways on one database would each read every input.
async function openExclusively(
  config: Config,
  map: MapSource | undefined,
  cleanup: AsyncDisposableStack,
): Promise<StoredDatabase> {
  try {
    if (config.db !== IN_MEMORY) {
      await Deno.mkdir(dirname(config.db), { recursive: true });
      const lock = cleanup.use(
        await Deno.open(`${config.db}.lock`, { create: true, write: true }),
      );
      if (!await lock.tryLock(true)) {
        throw new Error(`another gateway is using ${config.db}`);
      }
    }
    const db = await openOnDenoKv(config.db, { cacheBytes: CACHE_BYTES });
    return withMap(cleanup.use(db), map);
  } catch (error) {
    throw config.source.fault(["db"], reasonOf(error));
  }
}

async function rehearse(
  config: Config,
  map: MapSource | undefined,
  tables: readonly Table[],
  schemaIsNew: boolean,
): Promise<void> {
  await using db = withMap(await openOnDenoKv(), map);
  const copying = db.store.begin();
  for (const table of tables) copying.createTable(table);
  await copying.commit();
  if (schemaIsNew) {
    await runSchema(config, db);
    await refuseChangedTables(config, db);
  }
  const { source } = config;
  await checkInputs(config, db);
  for (const [index, { name, sql, on }] of config.reports.entries()) {
    const blame = <T>(key: string, task: () => Promise<T>): Promise<T> =>
      source.blame(["report", index, key], `report ${quoted(name)}`, task);
    const followed = on && await blame("on", () => db.table(on));
    if (followed && followed.query !== undefined) {
      const reason = `report ${quoted(name)}: ${quoted(on)} is a view`;
      throw source.fault(["report", index, "on"], reason, "name its table");
    }
    await blame("sql", async () => {
      const read = await db.inspect(sql, windowParameters(0, 0));
      checkReportColumns(read.columns);
      if (followed && !read.tables.some(({ id }) => id === followed.id)) {
        const reason = `it is on ${quoted(on)} but does not read that table`;
        throw new MsqlError("invalid_query", reason);
      }
    });
  }
}

// IF NOT EXISTS would pass over a changed table, and new fields would be lost.
async function refuseChangedTables(
  config: Config,
  current: StoredDatabase,
): Promise<void> {
  await using blank = withMap(await openOnDenoKv(), current.map);
  await runSchema(config, blank);
  for (const declared of blank.store.catalog.tables) {
    const stored = current.store.catalog.table(declared);
    const [has, wanted] = [stored ? partsOf(stored) : [], partsOf(declared)];
    if (stored && has.toSorted().join() !== wanted.toSorted().join()) {
      throw config.source.fault(
        ["schema"],
        `schema: the table ${stored.namespace}.${stored.name} already exists ` +
          `with other columns or options (${has.join(", ")})`,
        "declare those, add an ALTER TABLE that changes them, or give the " +
          "new table another name",
      );
    }
  }
}

function partsOf(table: Table): string[] {
  const { primaryKey, time, retention, series } = table;
  const columns = table.columns.map((column) =>
    `${column.name.toLowerCase()} ${column.type}` +
    (column.nullable ? "" : " NOT NULL") +
    (column.default === undefined ? "" : ` DEFAULT ${column.default}`)
  );
  const options = [
    primaryKey && `PRIMARY KEY (${primaryKey.join(", ").toLowerCase()})`,
    time && `time = ${time.toLowerCase()}`,
    retention && `retention = tp '${retention}s'`,
    series && `series = ${series.toLowerCase()}`,
  ];
  return columns.concat(options.flatMap((option) => option || []));
}

async function runSchema(config: Config, db: StoredDatabase): Promise<void> {
  const { schema, source } = config;
  if (schema.trim() === "") return;
  await source.blame(["schema"], "schema", () => db.query(schema));
}
