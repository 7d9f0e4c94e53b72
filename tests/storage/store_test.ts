import { assert } from "../support/assert.ts";
import { seal } from "../../src/storage/record.ts";
import { crc32 } from "node:zlib";
import {
  batchOf,
  create,
  definitionOf,
  drain,
  garbageIn,
  insert,
  read,
  rowsIn,
  rowsOf,
  seeded,
  sharedKv,
} from "./support.ts";

const bytes = (...values) => new Uint8Array(values);

Deno.test("a table and its first rows are created in one commit", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  assert.deepEqual(await shared.entries(), []);
  const transaction = store.begin();
  const table = transaction.createTable(
    definitionOf("Trips", { n: "i32", s: "str" }),
  );
  await transaction.append(table, batchOf(table, [[1, "a"], [null, null]]));
  await transaction.commit();
  await transaction.abandon();

  const other = await shared.open();
  const found = other.catalog.table({ namespace: "MAIN", name: "trips" });
  assert.deepEqual(found, table);
  assert.deepEqual(await read(other, found), [[1, "a"], [null, null]]);
});

Deno.test("the catalog is the same object until it changes", async () => {
  await using shared = await sharedKv();
  const [store, other] = [await shared.open(), await shared.open()];
  const table = await create(store, "a", { n: "i32" });
  const before = store.catalog;
  await insert(store, table, [[1]]);
  assert.equal((await store.snapshot([table])).catalog, before);

  await create(other, "b", { n: "i32" });
  const { catalog } = await store.snapshot([]);
  assert.deepEqual(catalog.tables.map(({ name }) => name), ["a", "b"]);
  assert.equal(store.catalog, catalog);
  assert.equal(before.tables.length, 1);
});

Deno.test("of two tables of one name, one is created", async () => {
  await using shared = await sharedKv();
  const [store, other] = [await shared.open(), await shared.open()];
  const results = await Promise.allSettled([
    create(store, "t", { n: "i32" }),
    create(store, "T", { n: "i32" }),
    create(other, "t", { n: "i32" }),
  ]);
  assert.deepEqual(
    results.map(({ reason }) => reason?.code).sort(),
    ["already_exists", "already_exists", undefined],
  );
  const twice = store.begin();
  twice.createTable(definitionOf("u", { n: "i32" }));
  twice.createTable(definitionOf("U", { n: "i32" }));
  await assert.rejects(twice.commit(), { code: "already_exists" });
});

Deno.test("a table that does not exist fails when used, not in the snapshot", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = store.begin().createTable(definitionOf("t", { n: "i32" }));
  const snapshot = await store.snapshot([table]);
  assert.throws(() => snapshot.table(table), { code: "unknown_table" });
  await assert.rejects(insert(store, table, [[1]]), { code: "unknown_table" });
});

Deno.test("a snapshot of many tables is of one moment", async () => {
  await using shared = await sharedKv();
  const [writer, reader] = [await shared.open(), await shared.open()];
  const tables = [];
  for (let i = 0; i < 25; i++) {
    tables.push(await create(writer, `t${i}`, { n: "i32" }));
  }
  let rounds = 0;
  reader.kv.intercept = async (_, run) => {
    const transaction = writer.begin();
    for (const table of tables) {
      await transaction.append(table, batchOf(table, [[rounds]]));
    }
    await transaction.commit();
    rounds++;
    return await run();
  };
  const snapshot = await reader.snapshot(tables);
  const counts = new Set(tables.map((table) => snapshot.table(table).rowCount));
  assert.deepEqual([...counts], [rounds - 1]);
});

Deno.test("carried keys land with the rows, or nothing does", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { x: "f64" });
  const key = ["gateway", "cursor"];
  const write = async (version, count) => {
    const transaction = store.begin();
    const random = seeded(1);
    const rows = rowsOf(count, () => [Math.sqrt(random())]);
    await transaction.append(table, batchOf(table, rows));
    transaction.check(key, version);
    transaction.set(key, bytes(count));
    return await transaction.commit();
  };
  const version = await write(null, 1);
  assert.deepEqual(await store.kv.getMany([key]), [
    { key, value: bytes(1), version },
  ]);
  await assert.rejects(write(null, 2), { code: "conflict" });
  await assert.rejects(write(null, 300_000), { code: "conflict" });
  assert.equal((await read(store, table)).length, 1);
  assert.deepEqual(await garbageIn(shared), []);

  const next = await write(version, 300_000);
  assert.equal((await store.kv.getMany([key]))[0].version, next);
  assert.equal((await store.snapshot([table])).table(table).rowCount, 300_001);
});

Deno.test("transactions that share a commit succeed and fail on their own", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  const claim = async (n) => {
    const transaction = store.begin();
    await transaction.append(table, batchOf(table, [[n]]));
    transaction.check(["edge", n], null);
    transaction.set(["edge", n], bytes());
    await transaction.commit();
  };
  await claim(0);
  const results = await Promise.allSettled([1, 0, 2, 2, 3, 1].map(claim));
  assert.deepEqual(
    results.map(({ reason }) => reason?.code),
    [undefined, "conflict", undefined, "conflict", undefined, "conflict"],
  );
  await Promise.all(rowsOf(300, (i) => claim(i + 4)));
  assert.deepEqual(await read(store, table), rowsOf(304, (n) => [n]));
});

Deno.test("rows make way for carried keys that nearly fill a commit", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { s: "str" });
  const rows = rowsOf(100, (i) => [`${i}`.padEnd(1000, "€")]);
  const write = async (keys) => {
    const transaction = store.begin();
    await transaction.append(table, batchOf(table, rows));
    for (let i = 0; i < keys; i++) {
      transaction.set(["gateway", i], new Uint8Array(65_536));
    }
    await transaction.commit();
  };
  await write(12);
  await assert.rejects(write(13), { code: "limit_exceeded" });
  assert.deepEqual(await read(store, table), rows);
  assert.deepEqual(await garbageIn(shared), []);
});

Deno.test("keys, values and tables past the limits are refused at once", async () => {
  await using shared = await sharedKv();
  const transaction = (await shared.open()).begin();
  const code = "limit_exceeded";
  assert.throws(() => transaction.set(["a"], new Uint8Array(65_537)), { code });
  assert.throws(() => transaction.check(["é".repeat(1024)], null), { code });
  const wide = Object.fromEntries(rowsOf(1001, (i) => [`c${i}`, "i32"]));
  assert.throws(() => transaction.createTable(definitionOf("t", wide)), {
    code,
  });
  assert.throws(() => transaction.delete(["msql", "head"]), {
    code: "invalid_argument",
  });
});

Deno.test("a database holds 999 tables, and a table 1,000 columns", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const types = rowsOf(1000, (i) => [`column_${i}`, i % 2 ? "str" : "u64"]);
  const wide = await create(store, "wide", Object.fromEntries(types));
  const rows = rowsOf(
    70,
    (n) => rowsOf(1000, (i) => i % 2 ? `€${n}` : 2n ** 64n - BigInt(n + 1)),
  );
  for (const row of rows) await insert(store, wide, [row]);
  assert.deepEqual(await read(await shared.open(), wide), rows);

  for (let made = 1; made < 999;) {
    const transaction = store.begin();
    for (let i = 0; i < 90 && made < 999; i++) {
      transaction.createTable(definitionOf(`t${made++}`, { n: "i32" }));
    }
    await transaction.commit();
  }
  await assert.rejects(create(store, "more", { n: "i32" }), {
    code: "limit_exceeded",
  });
  assert.equal((await shared.open()).catalog.tables.length, 999);
});

Deno.test("values and rows may be far larger than a KV value", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { s: "str", b: "bstr" });
  const rows = [
    ["small", ""],
    ["😀".repeat(500_000), "\x80\xff".repeat(700_000)],
    [null, "x".repeat(65_536)],
    ...rowsOf(4, (i) => ["€".repeat(5_500_000 + i), null]),
  ];
  for (const row of rows) await insert(store, table, [row]);
  const hasListedGarbage = store.kv.calls.some(({ method, args }) =>
    method === "commit" && args[1].some(({ key }) => key[2] === "garbage")
  );
  assert.ok(hasListedGarbage);
  assert.deepEqual(await read(await shared.open(), table), rows);
  assert.deepEqual(await garbageIn(shared), []);
});

Deno.test("staged rows are unseen, can be found, and go when abandoned", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { x: "f64" });
  const transaction = store.begin();
  const rows = rowsOf(300_000, (i) => [Math.sqrt(i)]);
  await transaction.append(table, batchOf(table, rows));
  const [marker] = await shared.entries("msql", "upkeep", "staging");
  const staged = await shared.entries("msql", "blob", ...marker.key.slice(3));
  assert.equal(staged.length, (await garbageIn(shared)).length - 1);
  assert.ok(staged.length > 20);
  assert.deepEqual(await read(store, table), []);
  await transaction.abandon();
  assert.deepEqual(await garbageIn(shared), []);
  await assert.rejects(transaction.commit(), { code: "closed" });
});

Deno.test("a write whose marker was taken away publishes nothing", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { x: "f64" });
  const transaction = store.begin();
  const rows = rowsOf(131_072, (i) => [Math.sqrt(i)]);
  await transaction.append(table, batchOf(table, rows));
  await shared.raw.delete(
    (await shared.entries("msql", "upkeep", "staging"))[0].key,
  );
  await assert.rejects(transaction.commit(), /cleared away as abandoned/);
  assert.deepEqual(await read(store, table), []);
});

Deno.test("a failed append fails the commit", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  const transaction = store.begin();
  await transaction.append(table, batchOf(table, [[1]]));
  const code = "invalid_argument";
  await assert.rejects(transaction.append(table, { length: 1, vectors: [] }), {
    code,
  });
  await assert.rejects(transaction.commit(), { code });
  assert.deepEqual(await read(store, table), []);
});

Deno.test("a reader outlives the pieces, groups and pages that it began with", async () => {
  await using shared = await sharedKv();
  const [writer, reader] = [await shared.open(), await shared.open()];
  const table = await create(writer, "t", { n: "i32" });
  let count = 0;
  const add = (length) =>
    insert(writer, table, rowsOf(length, () => [count++]));
  while (count < 200) await add(1);
  const old = (await reader.snapshot([table])).table(table);
  reader.kv.intercept = async (_, run) => {
    if (count < 70_000) await add(20_000);
    return await run();
  };
  const batches = await drain(old.scan({ columns: [0] }));
  assert.deepEqual(rowsIn(table, batches), rowsOf(200, (n) => [n]));
  assert.deepEqual(await garbageIn(shared), []);
});

Deno.test("close waits for commits, and then refuses", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { x: "f64" });
  const [transaction, late] = [store.begin(), store.begin()];
  const rows = rowsOf(200_000, (i) => [Math.sqrt(i)]);
  transaction.append(table, batchOf(table, rows));
  const committed = transaction.commit();
  await store.close();
  assert.equal((await read(await shared.open(), table)).length, 200_000);
  await committed;
  assert.deepEqual(await shared.entries("msql", "receipt"), []);
  assert.throws(() => store.begin(), { code: "closed" });
  await assert.rejects(store.snapshot([]), { code: "closed" });
  await assert.rejects(late.commit(), { code: "closed" });
});

function inFormat2(record) {
  const newer = seal(record.subarray(5));
  newer[4] = 2;
  new DataView(newer.buffer).setUint32(0, crc32(newer.subarray(4)), true);
  return newer;
}

Deno.test("a newer format is refused, on opening and while open", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32" });
  for (const { key, value } of await shared.entries("msql")) {
    if (key[1] !== "receipt") await shared.raw.set(key, inFormat2(value));
  }
  const refusal = { code: "unsupported_format", message: /format 2.*upgrade/ };
  await assert.rejects(shared.open(), refusal);
  await assert.rejects(store.snapshot([table]), refusal);
  await assert.rejects(insert(store, table, [[1]]), refusal);
});

Deno.test("any damaged or missing value is an error, and spares other tables", async () => {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", { n: "i32", x: "f64" });
  const spared = await create(store, "spared", { n: "i32" });
  await insert(store, spared, [[7]]);
  await insert(store, table, rowsOf(20_000, (n) => [n, Math.sqrt(n)]));
  await insert(store, table, [[1, 2]]);
  await insert(store, table, [[3, 4]]);
  const entries = (await shared.entries("msql"))
    .filter(({ key }) => key[2] === table.id);
  assert.ok(entries.length >= 7);
  for (const { key, value } of entries) {
    const flipped = value.with(value.length >> 1, value[value.length >> 1] ^ 1);
    const faults = [
      flipped,
      value.slice(0, 3),
      ...key[1] === "head" ? [] : [null],
    ];
    for (const fault of faults) {
      await (fault ? shared.raw.set(key, fault) : shared.raw.delete(key));
      const reader = await shared.open();
      await assert.rejects(read(reader, table), {
        code: "corrupt_data",
        message: /table "main\.t" is damaged/,
      });
      assert.deepEqual(await read(reader, spared), [[7]]);
    }
    await shared.raw.set(key, value);
  }
});
