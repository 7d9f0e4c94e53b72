// Tries a configuration's SQL and inputs in memory, on empty copies of the tables.
import { type Database, StoredDatabase } from "../src/database.ts";
import type { MapSource } from "../src/functions/declaration.ts";
import { openOnDenoKv } from "../src/platform/open_deno_kv.ts";
import { checkReportColumns } from "../src/protocol/report.ts";
import type { Table } from "../src/storage/schema.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import type { Config } from "./config/config.ts";
import { checkInputs } from "./inputs/check.ts";
import { windowParameters } from "./reports/schedule.ts";

export async function rehearse(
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

export async function runSchema(
  config: Config,
  db: StoredDatabase,
): Promise<void> {
  const { schema, source } = config;
  if (schema.trim() === "") return;
  await source.blame(["schema"], "schema", () => db.query(schema));
}

export function withMap(
  db: Database,
  map: MapSource | undefined,
): StoredDatabase {
  return new StoredDatabase(StoredDatabase.of(db).store, map);
}
