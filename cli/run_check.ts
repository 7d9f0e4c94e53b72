import { StoredDatabase } from "../src/database.ts";
import { render } from "../src/formats/render.ts";
import { describeFault } from "../src/storage/backup/walk.ts";
import { sumOf } from "../src/storage/batches.ts";
import { check } from "../src/storage/check/check.ts";
import { labelOf } from "../src/storage/definition.ts";
import type { KvStore } from "../src/storage/kv.ts";
import type { Table } from "../src/storage/schema.ts";
import { Store } from "../src/storage/store.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import type { Cell } from "../src/types/value.ts";
import { withExistingStore } from "./existing_store.ts";
import { print } from "./output.ts";

const COLUMNS = [
  { name: "table", type: "str" },
  { name: "rows", type: "i64" },
  { name: "bytes", type: "i64" },
  { name: "state", type: "str" },
] as const;

export function runCheck(location: string): Promise<void> {
  return withExistingStore(location, async (kv) => {
    const { damage, tables, strays } = await check(kv);
    const findings = damage ? [damage.reason] : [];
    const lines: Cell[][] = [];
    for (const { table, rows, bytes, faults } of tables) {
      const found = faults.length > 0
        ? faults.map(describeFault)
        : await checkKey(kv, table);
      findings.push(...found);
      const state = found.length === 0
        ? "ok"
        : faults.some(({ error }) => error.code === "unsupported_format")
        ? "newer format"
        : "damaged";
      const count = table.query === undefined ? rows : null;
      lines.push([`${table.namespace}.${table.name}`, count, bytes, state]);
    }
    print(render({ columns: COLUMNS, rows: lines }, "table"));
    print(findings.map((line) => `${line}\n`).join(""));
    if (strays.length > 0) {
      print(
        `stray keys, which only waste room: ${strays.length}, ` +
          `of ${sumOf(strays, ({ bytes }) => bytes)} bytes, ` +
          `such as ${quoted(strays[0]!.key.join("/"))}\n`,
      );
    }
    if (findings.length === 0) return;
    throw new MsqlError("corrupt_data", "some of the database is unreadable", {
      hint: "restore a backup, or copy what can be read and drop the table",
    });
  });
}

/** Looks for a repeated primary key, as far as a query's memory allows. */
async function checkKey(kv: KvStore, table: Table): Promise<string[]> {
  if (!table.primaryKey) return [];
  const spelt = (name: string): string => `"${name.replaceAll('"', '""')}"`;
  const sql = `SELECT count(*) FROM (
    SELECT 1 AS one FROM ${spelt(table.namespace)}.${spelt(table.name)}
    GROUP BY ${
    table.primaryKey.map(spelt).join(", ")
  } HAVING count(*) > 1) AS r`;
  await using db = new StoredDatabase(
    await Store.open(borrowed(kv), { cacheBytes: 0 }),
  );
  try {
    const { rows } = await db.query(sql, [], { limits: { timeMs: Infinity } });
    const count = rows[0]![0];
    if (count === 0) return [];
    return [`${labelOf(table)} is damaged: ${count} of its keys repeat`];
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    const what = `the primary key of ${labelOf(table)}`;
    console.error("warning: %s was not checked: %s", what, error.reason);
    return [];
  }
}

function borrowed(kv: KvStore): KvStore {
  return {
    getMany: (keys) => kv.getMany(keys),
    range: (prefix, options) => kv.range(prefix, options),
    commit: (checks, mutations) => kv.commit(checks, mutations),
    close: () => Promise.resolve(),
  };
}
