import { bookmarkWrite } from "../../src/storage/bookmark.ts";
import { assert } from "../support/assert.ts";
import {
  create,
  HOURS,
  insert,
  read,
  rowsOf,
  sharedKv,
  shrinkGroups,
} from "./support.ts";

shrinkGroups(256);

const TYPES = { t: "ts", vid: "i32", n: "i32" };
const OPTIONS = { time: "t", retention: 3600, series: "vid" };

async function fill(store, table, time) {
  for (let at = 0; at < 8000; at += 20) {
    await insert(store, table, rowsOf(20, (i) => [time * 1000, i % 5, at + i]));
  }
}

const mark = (store, table, row) =>
  store.kv.commit([], [bookmarkWrite("reader", table, row)]);

const stored = async (store, table) =>
  (await read(store, table, { columns: [2], withExpired: true })).flat();

const from = (first) => rowsOf(8000 - first, (i) => first + i);

Deno.test("a bookmark keeps rows, in their order, from another process's folds", async () => {
  await using shared = await sharedKv();
  const reader = await shared.open();
  const table = await create(reader, "t", TYPES, OPTIONS);
  await mark(reader, table, 0);
  const writer = await shared.open();
  await fill(writer, table, shared.clock.now);
  shared.clock.now += HOURS;
  for (const row of [0, 1001, 7999, 8000]) {
    await mark(reader, table, row);
    await writer.vacuum([table]);
    assert.deepEqual(await stored(reader, table), from(row));
    assert.deepEqual(await read(reader, table), []);
  }
});

Deno.test("a bookmark within a cluster keeps exactly the later rows", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", TYPES, OPTIONS);
  await fill(store, table, shared.clock.now);
  assert.notDeepEqual(await stored(store, table), from(0));
  await mark(store, table, 1001);
  shared.clock.now += HOURS;
  await store.vacuum([table]);
  assert.deepEqual(
    (await stored(store, table)).sort((a, b) => a - b),
    from(1001),
  );
});

Deno.test("a bookmark keeps all of a new table with the same name, and no other", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const old = await create(store, "t", TYPES, OPTIONS);
  await mark(store, old, 500);
  const transaction = store.begin();
  transaction.dropTable(old);
  await transaction.commit();
  for (const [name, kept] of [["T", [7]], ["other", []]]) {
    const table = await create(store, name, TYPES, OPTIONS);
    await insert(store, table, [[0, 1, 7]]);
    await store.vacuum([table]);
    assert.deepEqual(await stored(store, table), kept);
  }
});
