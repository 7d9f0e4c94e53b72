import { assert } from "../support/assert.ts";
import {
  assertSameRows,
  batchOf,
  create,
  drain,
  garbageIn,
  HOURS,
  insert,
  linkDown,
  read,
  rowsIn,
  rowsOf,
  seeded,
  sharedKv,
  unreliable,
} from "./support.ts";

const TYPES = { id: "u64", x: "f64", s: "str" };

function rowFor(id) {
  return [
    id % 1000 === 999 ? 2n ** 63n + BigInt(id) : id,
    id % 13 === 0 ? null : Math.sqrt(id),
    id % 17 === 0 ? null : `s${id % 50}`,
  ];
}

for (const seed of [1, 2, 3, 4]) {
  Deno.test(`three processes on a bad link match a model, seed ${seed}`, async () => {
    const random = seeded(seed);
    const below = (limit) => Math.floor(random() * limit);
    const pick = (items) => items[below(items.length)];
    await using shared = await sharedKv();
    const stores = [];
    for (const cacheBytes of [undefined, 200_000, 0]) {
      stores.push(await shared.open({ cacheBytes }));
    }
    const tables = [
      await create(stores[0], "a", TYPES),
      await create(stores[1], "b", TYPES),
    ];
    for (const store of stores) {
      store.kv.intercept = unreliable(seeded(below(1e9)));
    }
    const model = new Map(tables.map((table) => [table, []]));
    const readers = [];
    let nextId = 0;

    const write = async (store) => {
      const transaction = store.begin();
      const added = [];
      for (let appends = 1 + below(3); appends > 0; appends--) {
        const table = pick(tables);
        const limit = random() < 0.97 ? 4 : pick([2000, 2000, 9000, 90_000]);
        const rows = rowsOf(below(limit), () => rowFor(nextId++));
        await transaction.append(table, batchOf(table, rows));
        added.push([table, rows]);
      }
      const fate = below(20);
      if (fate === 0) return await transaction.abandon();
      if (fate === 1) {
        transaction.check(["edge", "absent"], "0".repeat(19) + "1");
        return await assert.rejects(transaction.commit(), { code: "conflict" });
      }
      return { added, version: await transaction.commit() };
    };

    const finish = async ({ table, view, length }) => {
      assert.deepEqual([view.rowCount, view.nextRow], [length, length]);
      const from = Math.max(0, length - below(pick([10, 3000, 80_000])));
      const rows = { from, to: from + below(2 * (length - from) + 2) };
      const min = random() * Math.sqrt(nextId);
      const bounds = random() < 0.3 ? [{ column: 1, min }] : [];
      const meets = ([, x]) => bounds.length === 0 || (x !== null && x >= min);
      const batches = await drain(
        view.scan({ columns: [0, 1, 2], rows, bounds }),
      );
      assertSameRows(
        rowsIn(table, batches).filter(meets),
        model.get(table).slice(from, Math.min(rows.to, length)).filter(meets),
      );
    };

    for (let step = 0; step < 250; step++) {
      const reader = readers.length > 8 &&
        readers.splice(below(readers.length), 1)[0];
      const writers = stores.filter(() => random() < 0.6);
      const [, ...commits] = await Promise.all([
        reader && finish(reader),
        ...writers.map(write),
      ]);
      const inOrder = commits.filter(Boolean)
        .sort((a, b) => a.version < b.version ? -1 : 1);
      for (const [table, rows] of inOrder.flatMap(({ added }) => added)) {
        for (const row of rows) model.get(table).push(row);
      }
      if (random() < 0.7) continue;
      const table = pick(tables);
      const view = (await pick(stores).snapshot(tables)).table(table);
      readers.push({ table, view, length: model.get(table).length });
    }
    for (const reader of readers) await finish(reader);
    const fresh = await shared.open();
    for (const [table, rows] of model) {
      assertSameRows(await read(fresh, table), rows);
    }

    shared.clock.now += HOURS;
    await fresh.tidy();
    assert.deepEqual(await garbageIn(shared), []);
  });
}

Deno.test("a commit whose reply is lost lands once, and gives its version", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  const losses = [(run) => run(), () => Promise.reject(linkDown())];
  for (const [n, lose] of losses.entries()) {
    store.kv.intercept = async (_, run) => {
      store.kv.intercept = null;
      await run();
      return await lose(run);
    };
    const transaction = store.begin();
    await transaction.append(table, batchOf(table, [[n]]));
    transaction.check(["edge", n], null);
    transaction.set(["edge", n], new Uint8Array());
    const version = await transaction.commit();
    assert.equal((await store.kv.getMany([["edge", n]]))[0].version, version);
  }
  assert.deepEqual(await read(store, table), [[0], [1]]);
});

Deno.test("inserts go on while folds fail, and a later fold catches up", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  store.kv.intercept = ({ method, args }, run) =>
    method === "commit" && args[1].some(({ key }) => key[1] === "blob")
      ? Promise.reject(linkDown())
      : run();
  for (let n = 0; n < 1100; n++) await insert(store, table, [[n]]);
  assert.deepEqual(
    await read(await shared.open(), table),
    rowsOf(1100, (n) => [n]),
  );
  store.kv.intercept = null;
  for (let n = 1100; n < 1152; n++) await insert(store, table, [[n]]);
  assert.deepEqual(await shared.entries("msql", "tail"), []);
  assert.deepEqual(await read(store, table), rowsOf(1152, (n) => [n]));
});
