// Several processes on a bad link insert, update, delete, alter and sweep, while
// rows expire and old snapshots wait to be read.
import { assert } from "../support/assert.ts";
import {
  assertSameRows,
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
  unreliable,
} from "./support.ts";

shrinkGroups(32);

const TYPES = { id: "i32", t: "epoch", vid: "str", n: "i64" };
const RETENTION = 30;
const byId = (rows) => rows.toSorted((a, b) => a[0] - b[0]);

const KINDS = {
  plain: {},
  clustered: { time: "t", series: "vid" },
  expiring: { time: "t", series: "vid", retention: RETENTION },
};

async function runModel(options, seed) {
  const random = seeded(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (items) => items[below(items.length)];
  await using shared = await sharedKv();
  const { clock } = shared;
  const stores = [];
  for (const cacheBytes of [undefined, 100_000, 0]) {
    stores.push(await shared.open({ cacheBytes }));
  }
  let table = await create(stores[0], "t", TYPES, options);
  for (const store of stores) {
    store.kv.intercept = unreliable(seeded(below(1e9)));
  }
  let model = [], nextId = 0;
  const readers = [];
  const second = () => Math.floor(clock.now / 1000);
  const visible = () =>
    model.filter(([, t]) =>
      !options.retention || t === null || t >= clock.now / 1000 - RETENTION
    );

  const add = async (store) => {
    const count = random() < 0.9 ? 1 + below(20) : pick([300, 300, 1500, 7000]);
    const rows = rowsOf(count, () => [
      nextId++,
      below(3000) === 0 ? null : second() - below(3),
      below(50) === 0 ? null : `v${below(12)}`,
      ...table.columns.slice(3).map(() => below(100)),
    ]);
    await insert(store, table, rows);
    model = model.concat(rows);
  };

  const change = async (store) => {
    const from = below(nextId), to = from + pick([1, 40, 2000, nextId]);
    const step = pick([1, 1, 3, 50]), deletes = random() < 0.5;
    const changed = (row) => {
      if (row[0] < from || row[0] >= to || row[0] % step !== 0) return;
      return deletes ? [] : [row.with(-1, row.at(-1) + 1)];
    };
    await replace(store, table, changed);
    model = model.flatMap((row) => changed(row) ?? [row]);
  };

  // The last column goes, or one is added.
  const alter = async (store) => {
    const drops = table.columns.length > 4 && random() < 0.6;
    const added = { name: `c${nextId}`, type: "i32", nullable: true, fill: 7 };
    const columns = drops
      ? table.columns.slice(0, -1)
      : [...table.columns, added];
    const transaction = store.begin();
    table = transaction.alterTable(table, { ...table, columns });
    await transaction.commit();
    model = model.map((row) => drops ? row.slice(0, -1) : [...row, 7]);
  };

  const finish = async ({ snapshot, table, rows }) => {
    const vid = `v${below(12)}`, isNarrow = random() < 0.4;
    const meets = (row) => !isNarrow || row[2] === vid;
    const batches = await drain(
      snapshot.table(table).scan({
        columns: [...table.columns.keys()],
        bounds: isNarrow ? [{ column: 2, min: vid, max: vid }] : [],
      }),
    );
    snapshot[Symbol.dispose]();
    const found = rowsIn(table, batches).filter(meets);
    assertSameRows(byId(found), byId(rows.filter(meets)));
    if (!options.retention) {
      assert.equal(snapshot.table(table).rowCount, rows.length);
    }
  };

  for (let step = 0; step < 300; step++) {
    clock.now += below(600);
    const store = pick(stores), fate = below(100);
    // No reader outlasts the grace time; leases have a test of their own.
    const reader = readers[0]?.until < clock.now && readers.shift();
    await Promise.all([
      reader && finish(reader),
      fate < 72
        ? add(store)
        : fate < 92
        ? change(store)
        : fate < 94
        ? alter(store)
        : fate < 96
        ? store.vacuum([table]).catch(unlessLinkDown)
        : store.tidy().catch(unlessLinkDown),
    ]);
    if (below(7) > 0 || readers.length > 3) continue;
    const snapshot = await pick(stores).snapshot([table]);
    const until = clock.now + below(7000);
    readers.push({ snapshot, table, rows: visible(), until });
  }
  for (const reader of readers) await finish(reader);
  for (const store of stores) await store.close();

  const fresh = await shared.open();
  assertSameRows(byId(await read(fresh, table)), byId(visible()));
  for (let round = 0; round < 2; round++) {
    clock.now += HOURS;
    await fresh.vacuum([table]);
  }
  assert.deepEqual(await garbageIn(shared), []);
  using last = await fresh.snapshot([table]);
  assert.equal(last.table(table).rowCount, visible().length);
  assertSameRows(byId(await read(fresh, table)), byId(visible()));
}

function unlessLinkDown(error) {
  assert.equal(error.message, "the link is down");
}

const seeds = Number(Deno.env.get("MSQL_MODEL_SEEDS") ?? 1);
for (const [kind, options] of Object.entries(KINDS)) {
  for (let seed = 1; seed <= seeds; seed++) {
    Deno.test(`a ${kind} table matches a model, seed ${seed}`, () =>
      runModel(options, seed + kind.length * 1000));
  }
}
