import { describeFault } from "../../src/storage/backup/walk.ts";
import { check } from "../../src/storage/check/check.ts";
import { sealJson, unsealJson } from "../../src/storage/record.ts";
import { assert } from "../support/assert.ts";
import {
  batchOf,
  create,
  insert,
  replace,
  rowsOf,
  sharedKv,
} from "./support.ts";

async function sample() {
  const shared = await sharedKv(), store = await shared.open();
  const table = await create(store, "t", { n: "i32", x: "f64" });
  await insert(store, table, rowsOf(70_000, (n) => [n, Math.sin(n)]));
  await replace(store, table, ([n]) => n < 10 ? [] : undefined);
  await insert(store, table, [[-1, null]]);
  return Object.assign(shared, { store, table });
}

const findings = async (kv) =>
  (await check(kv)).tables.flatMap(({ faults }) => faults.map(describeFault));

/** Changes a record and gives it a true checksum, as a faulty writer would. */
async function rewrite({ raw }, key, change) {
  const record = unsealJson((await raw.get(key)).value, "a record");
  change(record);
  await raw.set(key, sealJson(record));
  return record;
}

Deno.test("a sound database passes, and is not written to", async () => {
  await using shared = await sample();
  const { kv } = shared.store;
  const calls = await kv.during(async () => {
    const { tables: [{ rows, bytes, faults }], strays } = await check(kv);
    assert.deepEqual([rows, faults, strays], [69_991, [], []]);
    assert.ok(bytes > 400_000);
  });
  assert.ok(calls.every(({ method }) => method !== "commit"));
});

Deno.test("wrong counts and bounds are found, though their checksums hold", async () => {
  await using shared = await sample();
  const { store: { kv }, table: { id } } = shared;
  const head = await rewrite(shared, ["msql", "head", id], (h) => h.rowCount++);
  assert.deepEqual(await findings(kv), [
    'the head of table "main.t" is damaged: it counts 69992 rows, but 69991 are stored',
  ]);
  const top = ["msql", "blob", id, head.manifest.stage, head.manifest.index, 0];
  await rewrite(shared, top, ({ nodes }) => nodes[1].chunks[1].max--);
  assert.deepEqual(await findings(kv), [
    'column "n" of table "main.t" is damaged: its values lie outside their recorded bounds (row numbers 65536 to 69999)',
  ]);
});

Deno.test("strays are keys that no head, staging or garbage record leads to", async () => {
  await using shared = await sample();
  const { store, table, raw } = shared;
  await store.vacuum([table]);
  const dropped = await create(store, "dropped", { n: "i32" });
  await insert(store, dropped, [[1]]);
  const drop = store.begin(), staged = store.begin();
  drop.dropTable(dropped);
  await drop.commit();
  const rows = rowsOf(200_000, (n) => [n, Math.sin(n)]);
  await staged.append(table, batchOf(table, rows));
  assert.equal((await shared.entries("msql", "upkeep", "staging")).length, 1);
  const keys = [["msql", "tail", "x", 0], [
    "msql",
    "blob",
    table.id,
    "x",
    0,
    0,
  ]];
  for (const key of keys) await raw.set(key, new Uint8Array(3));
  const { strays } = await check(store.kv);
  assert.deepEqual(strays, keys.map((key) => ({ key, bytes: 3 })));
  await staged.abandon();
});

Deno.test("a fold or a drop before any call raises no false alarm", async () => {
  await using shared = await sharedKv();
  shared.clock.now = Date.now();
  const writer = await shared.open(), { kv } = await shared.open();
  const table = await create(writer, "t", { n: "i32" });
  let count = 0;
  kv.intercept = async ({ method }, run) => {
    const [first] = writer.catalog.tables;
    if (first !== table && count % 2) {
      const transaction = writer.begin();
      transaction.dropTable(first);
      await transaction.commit();
    }
    // Not before a commit: a writer that always comes first would starve any other.
    if (method !== "commit" && count++ % 3 > 0) {
      await insert(writer, table, [[count]]);
      await writer.vacuum([table]);
      await insert(writer, table, [[count]]);
    }
    return await run();
  };
  for (let round = 0; round < 6; round++) {
    await insert(writer, await create(writer, `a${round}`, { n: "i32" }), [[
      1,
    ]]);
    const { tables, strays } = await check(kv);
    assert.deepEqual([strays, tables.flatMap((t) => t.faults)], [[], []]);
  }
});
