import { Buffer } from "node:buffer";
import { StoredDatabase } from "../../src/database.ts";
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { open, openKv } from "../../src/platform/open.ts";
import { backUp } from "../../src/storage/backup/backup.ts";
import { BackupReader } from "../../src/storage/backup/file.ts";
import { Pause } from "../../src/storage/backup/pause.ts";
import { restore } from "../../src/storage/backup/restore.ts";
import { check } from "../../src/storage/check/check.ts";
import { Store } from "../../src/storage/store.ts";
import { assert } from "../support/assert.ts";
import { testOnEveryStore } from "../support/stores.ts";
import {
  batchOf,
  create,
  garbageIn,
  insert,
  linkDown,
  read,
  replace,
  rowsOf,
  sharedKv,
  spyOn,
} from "./support.ts";

const pause = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));
const bytesOf = (number) => new TextEncoder().encode(String(number));
const numberIn = (bytes) => Number(new TextDecoder().decode(bytes));

async function backupOf(kv, onWrite = () => {}) {
  const parts = [];
  await backUp(kv, async (bytes) => void await onWrite(parts.push(bytes)));
  return Buffer.concat(parts);
}

async function restoreInto(kv, bytes) {
  const source = new Blob([bytes]).stream();
  return await restore(kv, await BackupReader.open(source));
}

async function restored(bytes) {
  const copy = await sharedKv();
  await restoreInto(await openDenoKv(copy.raw), bytes);
  return copy;
}

async function sample() {
  const shared = await sharedKv(), store = await shared.open();
  const table = await create(store, "t", { n: "i32", x: "f64" });
  await insert(store, table, rowsOf(150_000, (n) => [n, Math.sin(n)]));
  await replace(store, table, ([n]) => n < 5000 ? [] : undefined);
  await insert(store, table, [[-1, null]]);
  for (const key of [["a"], ["a", 1.5, "\0"], ["z", "é"], [-7, "n"]]) {
    await shared.raw.set(key, bytesOf(key.length));
  }
  return Object.assign(shared, { store, table });
}

Deno.test("a restore has the same rows, row numbers and keys, and no garbage", async () => {
  await using shared = await sample();
  const { store, table } = shared;
  assert.notDeepEqual(await garbageIn(shared), []);
  await using copy = await restored(await backupOf(store.kv));
  assert.deepEqual(await copy.entries("msql", "upkeep"), []);
  assert.deepEqual(await garbageIn(copy), []);
  const carried = async (from) =>
    (await from.entries()).filter(({ key }) => key[0] !== "msql")
      .map(({ key, value }) => [key, value]);
  assert.equal((await carried(copy)).length, 4);
  assert.deepEqual(await carried(copy), await carried(shared));
  const other = await copy.open(), rows = { from: 149_990, to: Infinity };
  assert.deepEqual(other.catalog.tables, [table]);
  assert.equal((await read(other, table)).length, 145_001);
  assert.equal((await read(other, table, { rows })).length, 11);
  assert.deepEqual(
    await read(other, table, { rows }),
    await read(store, table, { rows }),
  );
});

Deno.test("a backup keeps its moment through folds, an update and a drop", async () => {
  await using shared = await sample();
  const { store, table } = shared;
  shared.clock.now = Date.now();
  const before = await read(store, table);
  // The header and four keys come before the moment is taken.
  const bytes = await backupOf(store.kv, async (count) => {
    if (count !== 6) return;
    for (let n = 0; n < 140; n++) await insert(store, table, [[n, n]]);
    await replace(store, table, ([n]) => n % 2 ? [[0, 0]] : undefined);
    await store.vacuum([table]);
    const transaction = store.begin();
    transaction.dropTable(table);
    await transaction.commit();
    await store.tidy();
  });
  await using copy = await restored(bytes);
  const after = await read(await copy.open(), table);
  assert.ok(JSON.stringify(after) === JSON.stringify(before));
});

testOnEveryStore(
  "under load, tables and carried keys are of one moment",
  async (location) => {
    using raw = location === ":memory:" ? await Deno.openKv(location) : null;
    const KEYS = 1200, place = raw ?? location;
    const kv = await openKv(place);
    await using db = StoredDatabase.of(await open(place));
    await using other = StoredDatabase.of(await open(place));
    const a = await create(db.store, "a", { n: "i32" });
    const b = await create(db.store, "b", { n: "i32" });
    await other.query("CREATE TABLE c (n i32); INSERT INTO c VALUES (0), (0)");
    for (const half of [0, 1]) {
      const key = (n) => ["seen", 2 * n + half];
      const set = (n) => ({ key: key(n), value: bytesOf(0) });
      await kv.commit([], rowsOf(KEYS / 2, set));
    }
    let isOver = false, commits = 0;
    const repeat = async (step) => {
      while (!isOver) await step().then(() => pause());
    };
    const load = Promise.all([
      repeat(async () => {
        const transaction = db.store.begin(), n = ++commits;
        await transaction.append(a, batchOf(a, [[n]]));
        await transaction.append(b, batchOf(b, rowsOf(500, () => [n])));
        transaction.set(["seen", n * 487 % KEYS], bytesOf(n));
        await transaction.commit();
      }),
      repeat(() => other.query("UPDATE c SET n = n + 1; VACUUM c")),
    ]);
    const backups = [], slow = spyOn(kv);
    slow.intercept = ({ method }, run) =>
      method === "range" ? pause(5).then(run) : run();
    try {
      while (backups.length < 3) backups.push(await backupOf(slow));
      for (let i = 0; i < 3; i++) {
        const { tables, strays } = await check(slow);
        assert.deepEqual([strays, tables.flatMap((t) => t.faults)], [[], []]);
      }
    } finally {
      isOver = true;
      await load;
      await kv.close();
    }
    for (const bytes of backups) {
      await using copy = await restored(bytes);
      const { rows: [[count, inB, spread]] } = await new StoredDatabase(
        await copy.open(),
      ).query(`SELECT (SELECT count(*) FROM a), (SELECT count(*) FROM b),
        (SELECT max(n) - min(n) + count(*) FROM c)`);
      assert.deepEqual([inB, spread], [500 * count, 2]);
      const expected = rowsOf(KEYS, () => 0);
      for (let n = 1; n <= count; n++) expected[n * 487 % KEYS] = n;
      const seen = await copy.entries("seen");
      assert.deepEqual(seen.map(({ value }) => numberIn(value)), expected);
    }
  },
);

Deno.test("a pause holds back only carried keys, and a dead backup's ends", async () => {
  using raw = await Deno.openKv(":memory:");
  await using db = StoredDatabase.of(await open(raw));
  const left = await Pause.begin(await openDenoKv(raw));
  const write = db.store.kv.commit([], [{ key: ["k"], value: bytesOf(1) }]);
  await db.query("CREATE TABLE t (n i32); INSERT INTO t VALUES (1)");
  assert.equal((await raw.get(["k"])).value, null);
  assert.ok(await write);
  assert.equal(await left.end(), false);
});

Deno.test("a store that takes no writes can be backed up", async () => {
  await using shared = await sample();
  const kv = spyOn(await openDenoKv(shared.raw));
  kv.intercept = ({ method }, run) =>
    method === "commit" ? Promise.reject(linkDown()) : run();
  await using copy = await restored(await backupOf(kv));
  assert.equal((await read(await copy.open(), shared.table)).length, 145_001);
});

Deno.test("a cut, changed, newer or foreign file is refused, and leaves nothing", async () => {
  await using shared = await sample();
  const bytes = await backupOf(shared.store.kv), { length } = bytes;
  const flipped = (at) => bytes.map((byte, i) => i === at ? byte ^ 1 : byte);
  const cases = [
    [bytes.subarray(0, 0), /not an msql backup/],
    [flipped(3), /not an msql backup/],
    [bytes.map((byte, i) => i === 12 ? 2 : byte), /format 2.*upgrade msql/],
    [Buffer.concat([bytes, Buffer.of(0)]), /past its end/],
    ...[13, 40, length >> 1, length - 1].flatMap((at) => [
      [bytes.subarray(0, at), /cut short/],
      [flipped(at), /damaged at byte|cut short/],
    ]),
  ];
  await using target = await sharedKv();
  for (const [file, message] of cases) {
    const kv = await openDenoKv(target.raw);
    await assert.rejects(restoreInto(kv, file), { message });
    assert.deepEqual(await target.entries(), []);
  }
});

Deno.test("a restore stopped at any call is no database, and can be run again", async () => {
  await using shared = await sample();
  const bytes = await backupOf(shared.store.kv);
  let unfinished = 0;
  for (let allowed = 0, isDone = false; !isDone; allowed++) {
    await using target = await sharedKv();
    const kv = await openDenoKv(target.raw), dying = spyOn(kv);
    dying.intercept = (_, run) =>
      dying.calls.length > allowed ? Promise.reject(linkDown()) : run();
    isDone = await restoreInto(dying, bytes).then(() => true, () => false);
    if (!isDone && (await target.entries()).length > 0) {
      unfinished++;
      await assert.rejects(Store.open(await openDenoKv(target.raw)), {
        message: /restore into this database has not finished/,
      });
    }
    if (!isDone) await restoreInto(kv, bytes);
    assert.equal((await check(kv)).tables[0].rows, 145_001);
    assert.deepEqual(await garbageIn(target), []);
    await assert.rejects(restoreInto(kv, bytes), { code: "already_exists" });
  }
  assert.ok(unfinished >= 3);
});
