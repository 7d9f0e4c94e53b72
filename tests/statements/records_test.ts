// Defaults and keys on the ways in that are not SQL.
import { receive } from "../../edge/collector/inbox.ts";
import { createApp } from "../../edge/mod.ts";
import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { assertProblem } from "../edge/endpoint.ts";
import {
  memoryLog,
  noBroker,
  startIn,
  tempFolder,
} from "../gateway/support.ts";
import { sharedKv } from "../storage/support.ts";
import { assert } from "../support/assert.ts";
import { rowsOf, twoOnOneKv } from "./support.ts";

const KEYED = "CREATE TABLE r (id i32 PRIMARY KEY, note str DEFAULT 'none')";
const stored = (db) => rowsOf(db, "SELECT * FROM r ORDER BY id");

function poster(db) {
  const app = createApp(db, { log() {}, trustLoopback: true });
  return (body) => app.request("/v1/tables/r/rows", { method: "POST", body });
}

Deno.test("db.insert gives a missing field its default, but not a null", async () => {
  await using db = await open();
  await db.query(KEYED);
  await db.insert("r", [{ id: 1 }, { id: 2, note: null }]);
  await db.insert("r", [{ id: 3, note: undefined }]);
  await assert.rejects(db.insert("r", [{ id: 4 }, { id: 2 }]), {
    code: "duplicate_key",
    message: 'table "r" already has the key (id) = (2)',
  });
  assert.deepEqual(await stored(db), [[1, "none"], [2, null], [3, "none"]]);
});

Deno.test("a default is worked out for each write, and a random one for each row", async () => {
  await using db = await open();
  await db.query(
    "CREATE TABLE r (t ts DEFAULT now(), x f64 DEFAULT random() + 1, " +
      "s str DEFAULT regexp_replace('abc', 'b+', '-'))",
  );
  const before = new Date();
  await db.insert("r", Array(500).fill({}));
  const sql = "SELECT min(t) >= $1, count(DISTINCT x), min(x) >= 1, max(s)";
  assert.deepEqual(await rowsOf(db, `${sql} FROM r`, [before]), [
    [true, 500, true, "a-c"],
  ]);
});

for (const way of ["an array", "an iterator", "the route"]) {
  Deno.test(`${way} follows what another process does to the table`, async () => {
    await using both = await twoOnOneKv();
    const { a, b } = both, post = poster(b);
    const insert = async (row) => {
      if (way === "an array") return await b.insert("r", [row]);
      if (way === "an iterator") return await b.insert("r", [row].values());
      const answer = await (await post(JSON.stringify(row))).json();
      if (answer.code) throw Object.assign(new Error(answer.detail), answer);
    };
    await a.query("CREATE TABLE r (id i32, note str)");
    await insert({ id: 1, note: "old" });
    await a.query("ALTER TABLE r DROP note, ADD note str");
    await insert({ id: 2, note: "new" });
    await a.query("ALTER TABLE r ADD n i32");
    await insert({ id: 3, n: 7 });
    await a.query("ALTER TABLE r DROP n");
    await assert.rejects(insert({ id: 4, n: 7 }), { code: "unknown_column" });
    assert.deepEqual(await stored(a), [[1, null], [2, "new"], [3, null]]);

    await a.query(`DROP TABLE r; ${KEYED}`);
    await insert({ id: 5 });
    assert.deepEqual(await stored(a), [[5, "none"]]);
    await a.query("ALTER TABLE r RENAME TO other");
    await assert.rejects(insert({ id: 6 }), { code: "unknown_table" });
  });
}

Deno.test("a warm db.insert takes one round trip, and one more for a key", async () => {
  await using shared = await sharedKv();
  const db = new StoredDatabase(await shared.open());
  await db.query(`${KEYED}; CREATE TABLE plain (id i32 DEFAULT 1)`);
  for (const [table, trips] of [["plain", 1], ["r", 2]]) {
    await db.insert(table, [{ id: 1 }]);
    const calls = await db.store.kv.during(() => db.insert(table, [{ id: 2 }]));
    assert.equal(calls.length, trips, table);
  }
});

Deno.test("the route answers a duplicate with 409, and stores nothing", async () => {
  await using db = await open();
  await db.query(KEYED);
  const post = poster(db);
  assert.equal((await (await post("id\n1\n")).json()).inserted, 1);
  await assertProblem(post("id\n2\n1\n"), 409, "duplicate_key", /\(1\)/);
  assert.deepEqual(await stored(db), [[1, "none"]]);
});

Deno.test("the gateway rejects a duplicate reading, and stores the rest", async () => {
  using folder = tempFolder();
  folder.write(
    "in.ndjson",
    'oops\n[{"id":2},{"id":2,"note":"x"}]\n{"id":1}\n{"id":3}\n',
  );
  await using gateway = await startIn(
    folder,
    `id = "g1"\ndb = "g.db"\nschema = "${KEYED}; INSERT INTO r VALUES (1, 'first')"\n` +
      `[mqtt]\nbrokers = ["${noBroker()}"]\n` +
      '[[input]]\ntable = "r"\nfile = "in.ndjson"',
  );
  await gateway.log.waitFor("rejected a reading");
  await gateway.stop();
  await using db = await open(folder.path("g.db"));
  assert.deepEqual(await stored(db), [[1, "first"], [2, "none"], [3, "none"]]);
  const [, ...duplicates] = gateway.log.all("rejected a reading");
  assert.deepEqual(duplicates.map((d) => [d.line, d.item, d.reason]), [
    [2, 2, 'two rows for table "r" have the key (id) = (2)'],
    [3, undefined, 'table "r" already has the key (id) = (1)'],
  ]);
});

Deno.test("a gateway's schema changes a table only through ALTER TABLE", async () => {
  using folder = tempFolder();
  const start = async (schema) => {
    const config = `id = "g1"\ndb = "g.db"\nschema = "${schema}"\n` +
      `[mqtt]\nbrokers = ["${noBroker()}"]\n` +
      '[[input]]\ntable = "r"\nfile = "in.ndjson"';
    await using _ = await startIn(folder, config);
  };
  await start("CREATE TABLE IF NOT EXISTS r (t ts)");
  const changed = "CREATE TABLE IF NOT EXISTS r (t ts, x f32) " +
    "WITH (time = t, retention = tp '1d')";
  const added = `${changed}; ALTER TABLE r ADD IF NOT EXISTS x f32`;
  await assert.rejects(start(changed), /other columns or options/);
  await assert.rejects(start(added), /other columns or options/);
  await start(`${added}, SET (time = t, retention = tp '24h')`);
});

Deno.test("the collector fills defaults, and sets a report with a taken key aside", async () => {
  await using db = StoredDatabase.of(await open());
  await db.query(
    "CREATE TABLE fleet.r (gateway symbol, report_start ts, report_end ts, " +
      "id i32 PRIMARY KEY, note str DEFAULT 'none')",
  );
  const report = (seq, id) => ({
    topic: "msql/g1/report/r",
    payload: new TextEncoder().encode(JSON.stringify({
      ...{ gateway: "g1", report: "r", stream: "s", seq, rows: [[id]] },
      ...{ start: "2026-01-01T00:00:00Z", end: "2026-01-01T00:01:00Z" },
      columns: [{ name: "id", type: "i32" }],
    })),
  });
  const context = { store: db.store, log: memoryLog(), prefix: "msql" };
  await receive(context, [report(1, 7), report(2, 7), report(3, 8)]);
  assert.deepEqual(
    await rowsOf(db, "SELECT id, note FROM fleet.r ORDER BY id"),
    [[7, "none"], [8, "none"]],
  );
  assert.deepEqual(await rowsOf(db, "SELECT reason FROM collector.set_aside"), [
    ['table "fleet.r" already has the key (id) = (7)'],
  ]);
});

Deno.test("single keys in no order are found among several row groups", async () => {
  await using db = await open();
  await db.query(
    "CREATE TABLE r (a i32, k str, PRIMARY KEY (a, k)); " +
      "INSERT INTO r SELECT i % 2, (i * 7919 % 140009)::str " +
      "FROM const.sequence(140000) s(i); " +
      "DELETE FROM r WHERE k = '0'",
  );
  for (let i = 1; i < 140_000; i += 3499) {
    const a = i % 2, k = String(i * 7919 % 140_009);
    await assert.rejects(db.insert("r", [{ a, k }]), { code: "duplicate_key" });
    assert.equal(await db.insert("r", [{ a: 1 - a, k }]), 1);
  }
  assert.equal(await db.insert("r", [{ a: 0, k: "0" }]), 1);
});
