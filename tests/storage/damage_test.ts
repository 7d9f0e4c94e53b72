import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { backUp } from "../../src/storage/backup/backup.ts";
import { check } from "../../src/storage/check/check.ts";
import { checksumOf, sealJson, unsealJson } from "../../src/storage/record.ts";
import { assert } from "../support/assert.ts";
import {
  create,
  drain,
  garbageIn,
  HOURS,
  insert,
  linkDown,
  read,
  replace,
  rowsIn,
  rowsOf,
  sharedKv,
} from "./support.ts";

const source = await sharedKv();
{
  await using db = await open(source.raw);
  await db.query(`
    CREATE TABLE spared (n i32); INSERT INTO spared VALUES (7);
    CREATE TABLE t (n i32, x f64)`);
  await db.insert("t", rowsOf(140_000, (n) => ({ n, x: Math.sin(n) })));
  await db.query("DELETE FROM t WHERE n >= 70000 AND n < 75000");
  await db.query("INSERT INTO t VALUES (-1, 0); INSERT INTO t VALUES (-2, 0)");
}
const { id } = (await source.open()).catalog.tables[1];
const entries = await source.entries();
await source[Symbol.asyncDispose]();

const recordAt = (key) =>
  unsealJson(entries.find((e) => `${e.key}` === `${key}`).value, "a record");
const partOf = (
  { stage, index },
  n = 0,
) => ["msql", "blob", id, stage, index, n];
const head = recordAt(["msql", "head", id]);
const { nodes } = recordAt(partOf(head.manifest));
const chunkOf = ({ blob, chunks }) =>
  partOf(blob, chunks[2].offset / 65536 | 0);

/** Each place, and how an error names it. */
const PLACES = {
  chunk: [chunkOf(nodes[0]), /column "x" of table "main\.t"/],
  page: [partOf(head.manifest), /manifest of table "main\.t"/],
  "list of deleted rows": [
    partOf(head.dead),
    /deleted rows of table "main\.t"/,
  ],
  piece: [["msql", "tail", id, head.tailFrom], /tail of table "main\.t"/],
  head: [["msql", "head", id], /head of table "main\.t"|"main\.t".*its head/],
  definition: [["msql", "catalog", "table", id], /definition of table/],
};

const HARMS = {
  flipped: (value) => value.with(-9, value.at(-9) ^ 1),
  missing: () => null,
  newer(value) {
    const newer = value.with(4, 2);
    new DataView(newer.buffer).setUint32(
      0,
      checksumOf(newer.subarray(4)),
      true,
    );
    return newer;
  },
};

async function harmed(key, harm) {
  const shared = await sharedKv();
  for (const entry of entries) {
    const value = `${entry.key}` === `${key}` ? harm(entry.value) : entry.value;
    if (value) await shared.raw.set(entry.key, value);
  }
  return shared;
}

const valueOf = async (db, sql) => (await db.query(sql)).rows[0][0];

for (const [place, [key, named]] of Object.entries(PLACES)) {
  for (const [how, harm] of Object.entries(HARMS)) {
    // A chunk has no version of its own: its page's counts.
    if (place === "chunk" && how === "newer") continue;
    Deno.test(`a ${how} ${place} is named, spares the rest, and can be dropped`, async () => {
      await using shared = await harmed(key, harm);
      await using db = await open(shared.raw);
      const code = how === "newer" ? "unsupported_format" : "corrupt_data";
      const isNameLost = place === "definition" && how === "missing";
      await assert.rejects(db.query("SELECT sum(n), sum(x) FROM t"), {
        code: isNameLost ? "unknown_table" : code,
        message: how === "missing" && !isNameLost ? /"main\.t" is dam/ : named,
      });

      const kv = await openDenoKv(shared.raw);
      const { tables, strays } = await check(kv);
      const [bad, other] = tables.filter(({ faults }) => faults.length > 0);
      assert.deepEqual([bad.table.id, other, strays], [id, undefined, []]);
      assert.match(bad.faults[0].error.reason, named);
      await assert.rejects(backUp(kv, async () => {}), {
        code,
        message: named,
      });

      // These two would share a commit.
      await Promise.all([
        db.insert("spared", [{ n: 1 }]),
        db.insert("t", [{ n: 0 }]).catch((e) => assert.match(e.message, named)),
      ]);
      await db.query("VACUUM t").catch((e) => assert.match(e.message, named));
      assert.equal(await valueOf(db, "SELECT sum(n) FROM spared"), 8);
      await assert.rejects(db.query("SELECT sum(n), sum(x) FROM t"));

      await db.query(`DROP TABLE ${bad.table.namespace}.${bad.table.name}`);
      await db.query("CREATE TABLE t (n i32)");
      await db.close();
      shared.clock.now = Date.now() + HOURS;
      await (await shared.open()).tidy();
      assert.deepEqual(await garbageIn(shared), []);
    });
  }
}

for (const how of ["flipped", "missing"]) {
  Deno.test(`work goes on beside ${how} chunks`, async () => {
    // The last group is small, so folds want to merge it.
    for (const group of [nodes[0], nodes.at(-1)]) {
      await using shared = await harmed(chunkOf(group), HARMS[how]);
      await using db = await open(shared.raw);
      for (let i = 0; i < 6; i++) {
        await db.insert("t", rowsOf(17_000, () => ({ n: 200_000, x: 1 })));
      }
      await db.query("DELETE FROM t WHERE n = -1; VACUUM t");
      const { value } = await shared.raw.get(["msql", "head", id]);
      assert.equal(unsealJson(value, "a head").tailPieces, 0);
      assert.equal(await valueOf(db, "SELECT count(n) FROM t"), 237_001);
      const later = "SELECT sum(x) FROM t WHERE n >= 200000";
      assert.equal(await valueOf(db, later), 102_000);
      await assert.rejects(db.query("SELECT sum(x) FROM t"), {
        code: "corrupt_data",
      });
      const [{ rows }] = (await check(StoredDatabase.of(db).store.kv))
        .tables[1].faults;
      assert.deepEqual(rows, {
        from: group.start,
        to: group.start + group.span,
      });
    }
  });

  Deno.test(`a ${how} revision costs no table, and the next change mends it`, async () => {
    await using shared = await harmed(
      ["msql", "catalog", "revision"],
      HARMS[how],
    );
    await using db = await open(shared.raw);
    const kv = await openDenoKv(shared.raw);
    assert.equal(await valueOf(db, "SELECT count(x) FROM t"), 135_002);
    assert.match((await check(kv)).damage.reason, /catalog is damaged/);
    await db.query("CREATE TABLE u (n i32)");
    const { damage, tables } = await check(kv);
    assert.deepEqual([damage, tables.length], [undefined, 3]);
  });
}

Deno.test("a commit that lands late is not taken for a rival's", async () => {
  await using shared = await sharedKv();
  const store = await shared.open(), { kv } = store;
  const table = await create(store, "c", { n: "i32" });
  await insert(store, table, [[0]]);
  let late;
  kv.intercept = async ({ method }, run) => {
    if (!late && method === "commit") throw (late = run, linkDown());
    const reply = await run();
    if (!late) return reply;
    // It lands, and a reader sees it, while the receipt's reply is on its way.
    kv.intercept = null;
    await late();
    await read(store, table);
    return reply;
  };
  await replace(store, table, ([n]) => [[n + 1]]);
  assert.deepEqual(await read(store, table), [[1]]);
});

Deno.test("garbage that is made between two pages of a sweep has its grace", async () => {
  await using shared = await sharedKv();
  const writer = await shared.open(), sweeper = await shared.open();
  const table = await create(writer, "t", { n: "i32" });
  await insert(writer, table, [[1], [2]]);
  const old = sealJson({ blobs: [], pieces: [] });
  await sweeper.kv.commit(
    [],
    rowsOf(
      1000,
      (n) => ({ key: ["msql", "upkeep", "garbage", "", 0, n], value: old }),
    ),
  );
  const reader = await shared.open();
  using snapshot = await reader.snapshot([table]);
  sweeper.kv.intercept = async (_, run) => {
    sweeper.kv.intercept = null;
    const page = await run();
    await replace(writer, table, () => []);
    await insert(writer, table, rowsOf(20_000, (n) => [n]));
    return page;
  };
  await sweeper.tidy();
  const batches = await drain(snapshot.table(table).scan({ columns: [0] }));
  assert.deepEqual(rowsIn(table, batches), [[1], [2]]);
});
