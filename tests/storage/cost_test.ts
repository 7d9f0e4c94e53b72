import { assert } from "../support/assert.ts";
import { Cache } from "../../src/storage/cache.ts";
import {
  bytesWritten,
  create,
  garbageIn,
  insert,
  read,
  rowsOf,
  scan,
  sharedKv,
} from "./support.ts";

const GROUP = 65_536;
const methodsOf = (calls) => calls.map(({ method }) => method);

/** Appends full groups to a table of one `i32`, each filled with its own number. */
async function appendGroups(store, table, from, to) {
  const transaction = store.begin();
  for (let group = from; group < to; group++) {
    const values = new Int32Array(GROUP).fill(group);
    await transaction.append(table, {
      length: GROUP,
      vectors: [{ values, nulls: null }],
    });
  }
  await transaction.commit();
}

Deno.test("a warm query is one call, and two after another process inserts", async () => {
  await using shared = await sharedKv();
  const [store, other] = [await shared.open(), await shared.open()];
  const table = await create(store, "t", { n: "i32" });
  await appendGroups(store, table, 0, 40);
  await scan(store, table);
  for (let n = 0; n < 100; n++) await insert(store, table, [[n]]);
  const query = () => store.kv.during(() => scan(store, table));
  assert.deepEqual(methodsOf(await query()), ["getMany"]);

  await insert(other, table, [[1]]);
  await insert(other, table, [[2]]);
  assert.deepEqual(methodsOf(await query()), ["getMany", "range"]);
  const snapshot = await store.snapshot([table]);
  const items = [...snapshot.table(table).scan({ columns: [0] })];
  assert.deepEqual(items.slice(40).map(({ length }) => length), [64, 38]);
});

Deno.test("a small insert is one call, two when cold and three after a race", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  const other = await shared.open();
  const cost = async (writer) =>
    methodsOf(await writer.kv.during(() => insert(writer, table, [[1]])));
  assert.deepEqual(await cost(store), ["commit"]);
  assert.deepEqual(await cost(other), ["getMany", "commit"]);
  assert.deepEqual(await cost(store), ["commit", "getMany", "commit"]);
});

Deno.test("concurrent small inserts share a commit and a piece", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  const calls = await store.kv.during(() =>
    Promise.all(rowsOf(500, (n) => insert(store, table, [[n]])))
  );
  assert.equal(calls.length, 1);
  assert.equal((await shared.entries("msql", "tail")).length, 1);
  assert.deepEqual(await read(store, table), rowsOf(500, (n) => [n]));
});

Deno.test("a trickle of inserts ends in full groups, cheaply and with no garbage", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32", s: "symbol" });
  const rowAt = (n) => [n, `v${n % 7}`];
  let calls = 0;
  let count = 0;
  for (let inserts = 0; inserts < 9000; inserts++) {
    const rows = rowsOf(inserts < 4096 ? 1 : 16, () => rowAt(count++));
    const made = await store.kv.during(() => insert(store, table, rows));
    assert.ok(made.length <= 2, `insert ${inserts} made ${made.length} calls`);
    calls += made.length;
  }
  assert.ok(calls < 9000 * 1.02);
  const lengths = (await scan(store, table)).map(({ length }) => length);
  assert.ok(lengths[0] >= GROUP / 2 && lengths.length < 12, `${lengths}`);
  assert.deepEqual(
    await read(await shared.open(), table),
    rowsOf(count, rowAt),
  );
  assert.deepEqual(await garbageIn(shared), []);
  assert.ok((await shared.entries("msql")).length < 80);
});

Deno.test("appending to 69 million rows costs what it does to 2 million", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const costs = [];
  for (const groups of [34, 1058]) {
    const table = await create(store, `t${groups}`, { n: "i32" });
    await appendGroups(store, table, 0, groups);
    const cold = await shared.open();
    const calls = await cold.kv.during(async () => {
      for (let n = 0; n < 128; n++) await insert(cold, table, [[n]]);
    });
    costs.push({ calls: calls.length, bytes: bytesWritten(calls) });

    const from = 33 * GROUP - 1;
    const rows = await read(cold, table, { rows: { from, to: from + 2 } });
    assert.deepEqual(rows, [[32], [33]]);
  }
  assert.equal(costs[1].calls, costs[0].calls);
  assert.ok(costs[1].bytes < costs[0].bytes * 1.1);
  assert.deepEqual(await garbageIn(shared), []);
});

Deno.test("a scan reads only the columns and groups that it needs", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32", x: "f64" });
  await insert(store, table, rowsOf(4 * GROUP, (n) => [n, Math.sqrt(n)]));
  const partsRead = async (request) => {
    const calls = await store.kv.during(() => scan(store, table, request));
    return calls.flatMap(({ args }) => args[0])
      .filter((key) => key[1] === "blob").length;
  };
  assert.equal(await partsRead({ columns: [] }), 0);
  const stats = { rows: 0, chunksRead: 0, chunksSkipped: 0 };
  const bounds = [{ column: 1, min: 300, max: 310 }];
  assert.equal(await partsRead({ columns: [0], bounds, stats }), 1);
  assert.deepEqual(stats, { rows: GROUP, chunksRead: 1, chunksSkipped: 3 });
});

Deno.test("a cold scan reads ahead, but not without bound", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { x: "f64" });
  const values = Float64Array.from({ length: 20 * GROUP }, (_, i) => i ** 0.5);
  const transaction = store.begin();
  await transaction.append(table, {
    length: values.length,
    vectors: [{ values, nulls: null }],
  });
  await transaction.commit();
  const snapshot = await store.snapshot([table]);

  // The scan is then dropped, and the failure of its reads must go unnoticed.
  store.kv.intercept = () => Promise.reject(new Error("no route"));
  const calls = await store.kv.during(async () => {
    const [first] = snapshot.table(table).scan({ columns: [0] });
    await assert.rejects(first, /no route/);
  });
  store.kv.intercept = null;
  const groups = new Set(calls.flatMap(({ args }) => args[0]).map((k) => k[4]));
  assert.ok(groups.size >= 3 && groups.size <= 6, `${groups.size}`);
});

Deno.test("a scan larger than the cache keeps hitting the part that fits", async () => {
  await using shared = await sharedKv();
  const store = await shared.open({ cacheBytes: 10.5 * 4 * GROUP });
  const table = await create(store, "t", { n: "i32" });
  await appendGroups(store, table, 0, 20);
  await scan(store, table);
  for (let round = 0; round < 4; round++) {
    await insert(store, table, [[round]]);
    const calls = await store.kv.during(() => scan(store, table));
    const parts = calls.filter(({ method }) => method === "getMany")
      .flatMap(({ args }) => args[0]).filter((key) => key[1] === "blob");
    assert.ok(parts.length >= 10 && parts.length <= 12, `${parts.length}`);
  }
});

Deno.test("the cache follows a working set that moves", () => {
  const cache = new Cache(10_500_000);
  const hits = (from) =>
    rowsOf(8, (i) => `${from + i}`)
      .filter((key) => cache.get(key) ?? cache.set(key, true, 1_000_000))
      .length;
  const rounds = [0, 0, 100, 100, 0, 0, 0].map(hits);
  assert.deepEqual([rounds[1], rounds[3], rounds[6]], [8, 8, 8]);
});
