// Breaks the store at every KV call of each kind of write, in each way.
import { assert } from "../support/assert.ts";
import {
  batchOf,
  create,
  garbageIn,
  HOURS,
  insert,
  linkDown,
  read,
  replace,
  rowsOf,
  seeded,
  sharedKv,
  shrinkGroups,
} from "./support.ts";

shrinkGroups(64);

const TYPES = { id: "i32", t: "epoch", vid: "i32", note: "bstr" };
const OPTIONS = { time: "t", series: "vid", retention: 10 * HOURS / 1000 };
const START = Date.UTC(2030, 0) / 1000;

// Noise does not compress, so these few rows need several commits to stage.
const random = seeded(1);
const noise = (length) =>
  String.fromCharCode(...rowsOf(length, () => Math.floor(random() * 256)));
const NOISE = noise(60_000);
const rowFor = (id, bytes = 4) => [
  id,
  id < 500 ? START - 9 * HOURS / 1000 : START,
  id % 7,
  NOISE.slice(id, id + bytes),
];
const BEFORE = rowsOf(1203, (id) => rowFor(id));
const LARGE = rowsOf(40, (i) => rowFor(2000 + i, 50_000));

const updated = ([id, t, vid]) => [id, t, vid + 1, rowFor(id, 3000)[3]];
const isOdd = ([id]) => id % 2 === 1;

/** Each is the work, and the rows once it has landed. */
const WRITES = {
  "a small insert that fills the tail": [
    ({ store, table }) => insert(store, table, [rowFor(2000)]),
    [...BEFORE, rowFor(2000)],
  ],
  "a large insert": [
    ({ store, table }) => insert(store, table, LARGE),
    [...BEFORE, ...LARGE],
  ],
  "an update": [
    ({ store, table }) =>
      replace(store, table, (row) => isOdd(row) && [updated(row)] || undefined),
    BEFORE.map((row) => isOdd(row) ? updated(row) : row),
  ],
  "a delete": [
    ({ store, table }) =>
      replace(store, table, (row) => isOdd(row) && [] || undefined),
    BEFORE.filter((row) => !isOdd(row)),
  ],
  "a vacuum": [({ store, table }) => store.vacuum([table]), BEFORE],
  "a table made again": [async ({ store, table }) => {
    const transaction = store.begin();
    transaction.dropTable(table);
    const again = transaction.createTable(table);
    await transaction.append(again, batchOf(again, LARGE));
    await transaction.commit();
  }, LARGE],
};

/** Each says what becomes of call number `n`, when number `at` is the first to fail. */
const FAULTS = {
  "the process stops": (n, at, run) =>
    n >= at ? Promise.reject(linkDown()) : run(),
  "the process stops as the call lands": async (n, at, run) => {
    if (n > at) throw linkDown();
    const result = await run();
    if (n === at) throw linkDown();
    return result;
  },
  "one call fails": (n, at, run) =>
    n === at ? Promise.reject(linkDown()) : run(),
  "one reply is lost": async (n, at, run) => {
    const result = await run();
    if (n === at) throw linkDown();
    return result;
  },
};

/** A table with clusters, deleted rows and a tail that is one piece short of full. */
async function storedKeys() {
  await using shared = await sharedKv();
  const store = await shared.open();
  const table = await create(store, "t", TYPES, OPTIONS);
  await insert(store, table, [...BEFORE.slice(0, -62), rowFor(5000)]);
  await store.vacuum([table]);
  await replace(store, table, ([id]) => id === 5000 && [] || undefined);
  for (const row of BEFORE.slice(-62)) await insert(store, table, [row]);
  await store.close();
  return await shared.entries("msql");
}

async function copyOf(entries) {
  const shared = await sharedKv();
  const atomic = shared.raw.atomic();
  for (const { key, value } of entries) atomic.set(key, value);
  await atomic.commit();
  return shared;
}

const text = (rows) => rows.map((row) => row.join()).sort().join();
const KEYS = await storedKeys();

/** Runs `work` until it makes no more calls than are let through. */
async function atEveryCall(fault, work, verify, prepare = () => {}) {
  for (let at = 1, calls = 1; at <= calls + 1; at++) {
    await using shared = await copyOf(KEYS);
    await prepare(shared);
    const store = await shared.open();
    let n = 0;
    store.kv.intercept = (_, run) => fault(++n, at, run);
    const [table] = store.catalog.tables;
    const error = await work({ store, table }).then(() => {}, (e) => e);
    await store.close();
    calls = n;
    if (error) assert.equal(error.code, "storage_failure", error.stack);

    const next = await shared.open();
    const rows = async () => text(await read(next, next.catalog.tables[0]));
    verify(await rows(), error, at > calls);
    const kept = await rows();
    // The first sweep may set aside expired rows, which the second deletes.
    for (let round = 0; round < 2; round++) {
      shared.clock.now += HOURS / 4 + 300_000;
      await next.tidy();
    }
    shared.clock.now += 15_000;
    await next.tidy();
    await next.close();
    assert.deepEqual(await garbageIn(shared), []);
    assert.deepEqual(await shared.entries("msql", "upkeep"), []);
    const last = await shared.open();
    assert.ok(text(await read(last, last.catalog.tables[0])) === kept);
  }
}

for (const [write, [work, after]] of Object.entries(WRITES)) {
  const [old, wanted] = [BEFORE, after].map(text);
  for (const [name, fault] of Object.entries(FAULTS)) {
    Deno.test(`${write} is all or nothing when ${name}`, () =>
      atEveryCall(fault, work, (rows, error, wasUnharmed) => {
        if (wasUnharmed) assert.equal(error, undefined);
        const mayHaveLanded = !error || old === wanted ||
          error.message.startsWith("cannot tell");
        assert.ok(
          (rows === wanted && mayHaveLanded) || (rows === old && error),
          `the rows are wrong after: ${error?.message}`,
        );
      }));
  }
}

/** Leaves expired rows, a dropped table, an old epoch and a dead writer's blobs. */
async function litter(shared) {
  const store = await shared.open();
  const [table] = store.catalog.tables;
  await insert(store, table, [rowFor(1)]);
  const other = await create(store, "u", TYPES);
  await insert(store, other, LARGE);
  const dropping = store.begin();
  dropping.dropTable(other);
  await dropping.commit();
  const unfinished = store.begin();
  await unfinished.append(
    table,
    batchOf(table, rowsOf(600, (id) => rowFor(id, 3000))),
  );
  store.kv.intercept = () => Promise.reject(linkDown());
  await store.close();
  shared.clock.now += 2 * HOURS;
}

for (const [name, fault] of Object.entries(FAULTS)) {
  const wanted = text(BEFORE.slice(500));
  Deno.test(`clean-up harms nothing and is finished later when ${name}`, () =>
    atEveryCall(
      fault,
      ({ store }) => store.tidy(),
      (rows) => assert.ok(rows === wanted),
      litter,
    ));
}
