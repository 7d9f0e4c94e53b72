import { StoredDatabase } from "../../src/database.ts";
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { rowsOf, twoOnOneKv } from "./support.ts";

const times = (length, run) => Promise.all(Array.from({ length }, run));
const codeOf = (promise) => promise.then(() => "ok", (error) => error.code);

Deno.test("concurrent updates and upserts from two processes all count", async () => {
  await using both = await twoOnOneKv();
  const { a, b } = both;
  await a.query("CREATE TABLE c (id i32 PRIMARY KEY, n i64 DEFAULT 0)");
  await a.query("INSERT INTO c (id) VALUES (0)");
  await times(64, async (_, i) => {
    const db = i % 2 ? a : b;
    await db.query("UPDATE c SET n = n + 1 WHERE id = 0");
    await db.insert("c", [{ id: 100 + i }]);
    await db.query(
      "INSERT INTO c VALUES ($1, 1) ON CONFLICT DO UPDATE SET n = n + 1",
      [1 + (i >> 4)],
    );
  });
  assert.deepEqual(
    await rowsOf(b, "SELECT id, n FROM c WHERE id < 100 ORDER BY id"),
    [[0, 64], [1, 16], [2, 16], [3, 16], [4, 16]],
  );
  assert.deepEqual(await rowsOf(a, "SELECT count(*) FROM c"), [[69]]);
});

Deno.test("of concurrent inserts of one key, exactly one succeeds", async () => {
  await using both = await twoOnOneKv();
  const { a, b } = both;
  await a.query("CREATE TABLE k (key str PRIMARY KEY, way i32)");
  const ways = [
    (db, key) => db.query("INSERT INTO k VALUES ($1, 0)", [key]),
    (db, key) => db.insert("k", [{ key, way: 1 }]),
    (db, key) => db.insert("k", [{ key, way: 2 }].values()),
  ];
  await times(20, async (_, key) => {
    const codes = await times(
      6,
      (_, i) => codeOf(ways[(i + key) % 3](i % 2 ? a : b, `k${key}`)),
    );
    assert.deepEqual(codes.sort(), [...Array(5).fill("duplicate_key"), "ok"]);
  });
  const skipping = await times(20, (_, i) =>
    (i % 2 ? a : b).query(
      "INSERT INTO k VALUES ('k0', 3), ($1, 3) ON CONFLICT DO NOTHING",
      [`new${i >> 2}`],
    ));
  assert.equal(skipping.reduce((n, r) => n + r.stats.rowsWritten, 0), 5);
  assert.deepEqual(
    await rowsOf(a, "SELECT count(*), count(DISTINCT key) FROM k"),
    [[25, 25]],
  );
});

Deno.test("of two bulk loads that share one key, only one lands", async () => {
  await using both = await twoOnOneKv();
  await both.a.query("CREATE TABLE k (id i64 PRIMARY KEY)");
  const load = (db, first) =>
    codeOf(db.query(
      "INSERT INTO k SELECT $1 + i FROM const.sequence(100000) s(i)",
      [first],
    ));
  const codes = await Promise.all([load(both.a, 0), load(both.b, 99_999)]);
  assert.deepEqual(codes.sort(), ["duplicate_key", "ok"]);
  assert.deepEqual(await rowsOf(both.a, "SELECT count(*) FROM k"), [[100_000]]);
});

Deno.test("concurrent changes to the catalog lose none and break no view", async () => {
  await using both = await twoOnOneKv();
  const { a, b } = both;
  await a.query("CREATE TABLE t (n i32); INSERT INTO t VALUES (0)");
  await times(12, async (_, i) => {
    const db = i % 2 ? a : b;
    await db.query(`ALTER TABLE t ADD c${i} i32 DEFAULT ${i}`);
    await db.query("UPDATE t SET n = n + 1");
  });
  const [[n, ...added]] = await rowsOf(a, "SELECT * FROM t");
  assert.equal(n, 12);
  assert.deepEqual(added.sort((x, y) => x - y), [...Array(12).keys()]);

  const codes = await Promise.all([
    codeOf(a.query("CREATE VIEW v AS SELECT c0 FROM t")),
    codeOf(b.query("ALTER TABLE t DROP c0")),
  ]);
  assert.equal(codes.filter((code) => code === "ok").length, 1, codes.join());
});

Deno.test("a change obeys its limits, also while it waits its turn", async () => {
  await using db = await open();
  await db.query(
    "CREATE TABLE t AS SELECT i AS n FROM const.sequence(3) s(i)",
  );
  const endless = "UPDATE t SET n = 9 FROM const.sequence(1e15::i64) s(i) " +
    "WHERE n + i >= 0";
  const stop = new AbortController();
  const first = codeOf(db.query(endless, [], { signal: stop.signal }));
  const limits = { timeMs: 30 };
  const second = codeOf(db.query("DELETE FROM t", [], { limits }));
  const third = db.query("UPDATE t SET n = n + 1");
  assert.equal(await second, "timeout");
  stop.abort();
  assert.equal(await first, "aborted");
  assert.equal((await third).stats.rowsWritten, 3);
  assert.deepEqual(await rowsOf(db, "SELECT sum(n) FROM t"), [[6]]);
});

Deno.test("an UPDATE streams, and new keys count against the memory limit", async () => {
  await using db = await open();
  const limits = { memoryBytes: 4 * 2 ** 20 };
  await db.query("CREATE TABLE t (id i64 PRIMARY KEY, n i64)");
  const load = "INSERT INTO t SELECT i, i FROM const.sequence(500000) s(i)";
  assert.equal(await codeOf(db.query(load, [], { limits })), "limit_exceeded");
  await db.query(load);
  const { stats } = await db.query("UPDATE t SET n = 1", [], { limits });
  assert.equal(stats.rowsWritten, 500_000);
  assert.deepEqual(await rowsOf(db, "SELECT sum(n) FROM t"), [[500_000]]);
});

Deno.test("every snapshot is disposed of, however its statement ends", async () => {
  await using db = StoredDatabase.of(await open());
  const take = db.store.snapshot.bind(db.store), held = new Set();
  db.store.snapshot = async (tables) => {
    const snapshot = await take(tables);
    if (tables.length > 0) held.add(snapshot);
    return {
      ...snapshot,
      [Symbol.dispose]: () =>
        held.delete(snapshot) && snapshot[Symbol.dispose](),
    };
  };
  await db.query("CREATE TABLE t (id i32 PRIMARY KEY)");
  await db.query("INSERT INTO t SELECT * FROM const.sequence(50000)");
  for await (const _ of db.stream("SELECT * FROM t")) {
    assert.equal(held.size, 1);
    break;
  }
  await db.inspect("SELECT * FROM t");
  await db.query("EXPLAIN SELECT * FROM t; DELETE FROM t WHERE id = 1");
  await assert.rejects(db.query("SELECT 1 / id FROM t"));
  await assert.rejects(db.query("UPDATE t SET id = 0"));
  await assert.rejects(db.insert("t", [{ id: 0 }]));
  assert.equal(held.size, 0);
});
