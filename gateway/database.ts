import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { StoredDatabase } from "../src/database.ts";
import type { MapSource } from "../src/functions/declaration.ts";
import { openOnDenoKv } from "../src/platform/open_deno_kv.ts";
import { reasonOf } from "../src/platform/retry.ts";
import { readRecord, recordWrite } from "../src/protocol/record.ts";
import { mapInFile } from "../src/statements/maps/source.ts";
import { type Config, IN_MEMORY } from "./config/config.ts";
import { KEYS } from "./keys.ts";
import { rehearse, runSchema, withMap } from "./rehearsal.ts";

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
