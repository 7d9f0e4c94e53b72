import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import {
  batchOf,
  create,
  drain,
  garbageIn,
  HOURS,
  insert,
  read,
  replace,
  rowsIn,
  rowsOf,
  seeded,
  sharedKv,
  shrinkGroups,
} from "./support.ts";

shrinkGroups(256);

const PAST_GRACE = 20_000;
const ROWS = rowsOf(5000, (n) => [n]);

const storedBytes = async (shared) =>
  (await shared.entries("msql")).reduce((sum, e) => sum + e.value.length, 0);

const leased = (shared) =>
  waitFor(
    "a lease",
    async () => (await shared.entries("msql", "upkeep", "lease")).length > 0,
  );

async function withTable(shared) {
  const writer = await shared.open();
  const table = await create(writer, "t", { n: "i32" });
  await insert(writer, table, ROWS);
  await writer.vacuum([table]);
  return { writer, table };
}

async function drop(store, table) {
  const transaction = store.begin();
  transaction.dropTable(table);
  await transaction.commit();
}

const readAll = async (snapshot, table) =>
  rowsIn(table, await drain(snapshot.table(table).scan({ columns: [0] })));

Deno.test("a long reader in another process keeps a deleted and dropped table", async () => {
  await using shared = await sharedKv();
  const { writer, table } = await withTable(shared);
  const snapshot = await (await shared.open()).snapshot([table]);
  await replace(writer, table, () => []);
  await drop(writer, table);
  await leased(shared);
  shared.clock.now += PAST_GRACE;
  await writer.tidy();
  assert.deepEqual(await readAll(snapshot, table), ROWS);

  snapshot[Symbol.dispose]();
  await waitFor("the table to go", async () => {
    await writer.tidy();
    return (await garbageIn(shared)).length === 0;
  });
});

Deno.test("a reader in the same process needs no lease", async () => {
  await using shared = await sharedKv();
  const { writer, table } = await withTable(shared);
  const store = await shared.open({ cacheBytes: 0 });
  using snapshot = await store.snapshot([table]);
  await replace(writer, table, () => []);
  shared.clock.now += HOURS;
  await store.tidy();
  assert.deepEqual(await readAll(snapshot, table), ROWS);
});

Deno.test("a reader whose process stood still gets an error, not other rows", async () => {
  await using shared = await sharedKv();
  const { writer, table } = await withTable(shared);
  using snapshot = await (await shared.open()).snapshot([table]);
  await replace(writer, table, ([n]) => [[-n]]);
  shared.clock.now += HOURS;
  await writer.tidy();
  await assert.rejects(readAll(snapshot, table), {
    code: "storage_failure",
    message: /cleared away/,
  });
});

Deno.test("a slow large insert is not taken for an abandoned one", async () => {
  await using shared = await sharedKv();
  const [writer, sweeper] = [await shared.open(), await shared.open()];
  const table = await create(writer, "t", { x: "f64" });
  const random = seeded(1), rows = rowsOf(150_000, () => [random()]);
  const transaction = writer.begin();
  await transaction.append(table, batchOf(table, rows));
  shared.clock.now += HOURS;
  await leased(shared);
  await sweeper.tidy();
  await transaction.commit();
  assert.equal((await read(sweeper, table)).length, rows.length);
});

Deno.test("with no timers, commits alone bring a table with retention to a steady size", async () => {
  await using shared = await sharedKv();
  const store = await shared.open(), random = seeded(1);
  const table = await create(store, "t", { t: "epoch", vid: "i32", x: "f64" }, {
    time: "t",
    series: "vid",
    retention: 100,
  });
  const sizes = [];
  for (let second = 1; second <= 1200; second++) {
    const t = (shared.clock.now += 1000) / 1000;
    await insert(store, table, rowsOf(100, (vid) => [t, vid % 10, random()]));
    if (second % 20 === 0) sizes.push(await storedBytes(shared));
  }
  const [early, late] = [sizes.slice(10, 35), sizes.slice(35)]
    .map((some) => Math.max(...some));
  assert.ok(late < 1.2 * early, `${early} bytes grew to ${late}`);
  assert.equal((await read(store, table)).length, 101 * 100);
});

Deno.test("writes to one table expire another's rows, and closing sweeps", async () => {
  await using shared = await sharedKv();
  const store = await shared.open(), random = seeded(1);
  const idle = await create(store, "idle", { t: "epoch", x: "f64" }, {
    time: "t",
    retention: 60,
  });
  const busy = await create(store, "busy", { n: "i32" });
  const t = shared.clock.now / 1000;
  await insert(store, idle, rowsOf(20_000, () => [t, random()]));
  assert.ok(await storedBytes(shared) > 100_000);
  for (let run = 0; run < 2; run++) {
    shared.clock.now += HOURS;
    const shortLived = await shared.open();
    await insert(shortLived, busy, [[run]]);
    await shortLived.close();
  }
  assert.ok(await storedBytes(shared) < 2000);
});

for (const [how, perInsert] of [["in bulk", 40_960], ["bit by bit", 64]]) {
  Deno.test(`one series' rows lie in few groups, when they came ${how}`, async () => {
    await using shared = await sharedKv();
    const store = await shared.open();
    const table = await create(store, "t", { t: "epoch", vid: "i32" }, {
      time: "t",
      series: "vid",
    });
    const rows = rowsOf(40_960, (n) => [n >> 6, n % 64]);
    for (let at = 0; at < rows.length; at += perInsert) {
      await insert(store, table, rows.slice(at, at + perInsert));
    }
    const chunksFor = async (...bounds) => {
      const stats = { rows: 0, chunksRead: 0, chunksSkipped: 0 };
      await read(store, table, { columns: [0], bounds, stats });
      return stats.chunksRead;
    };
    const hour = { column: 0, min: 100, max: 300 };
    const ofOne = await chunksFor(hour, { column: 1, min: 9, max: 9 });
    assert.ok(ofOne > 0 && ofOne * 6 <= await chunksFor(hour));

    const range = { from: 3000, to: 9001 };
    const found = await read(store, table, { rows: range });
    assert.deepEqual(
      found.sort((a, b) => a[0] - b[0] || a[1] - b[1]),
      rows.slice(range.from, range.to),
    );
  });
}
