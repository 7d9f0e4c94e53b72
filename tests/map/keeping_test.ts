import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { madeUpTown } from "../../cli/demo/town/town.ts";
import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { buildMap } from "../../src/map/build_map.ts";
import { decodeMap, encodeMap } from "../../src/map/format.ts";
import { readStoredMap, storeMap } from "../../src/statements/maps/table.ts";
import { tempFolder } from "../gateway/support.ts";
import { garbageIn, HOURS, linkDown, sharedKv } from "../storage/support.ts";
import { assert } from "../support/assert.ts";
import { testOnEveryStore } from "../support/stores.ts";
import { openWithMap, SQUARE, TOWN_MAP, WHERE_AM_I } from "../support/town.ts";

const STREETS = "SELECT count(*) FROM map.geocode_lines('ilica')";
const TWO_TOWNS = buildMap(madeUpTown(2)).bytes;

Deno.test("a map's arrays come back as they were, uncopied", () => {
  const layers = {
    a: { odd: new Uint8Array([1, 2, 3]), wide: new Float64Array([0.1]) },
    b: { none: new Float32Array(), part: Int32Array.of(1, -2, 3).subarray(1) },
  };
  const bytes = encodeMap(layers), decoded = decodeMap(bytes, "it");
  assert.deepEqual(decoded, layers);
  assert.equal(decoded.a.wide.buffer, bytes.buffer);
  for (let at = 0; at < bytes.length; at++) {
    const flipped = bytes.with(at, bytes[at] ^ 4);
    assert.throws(() => decodeMap(flipped, "it"), { name: "MsqlError" });
  }
});

Deno.test("a wrong map file fails at open, and makes no database", async () => {
  using folder = tempFolder();
  const map = folder.path("m");
  const refused = (code, message) =>
    assert.rejects(open(folder.path("db"), { map }), { code, message });
  await refused("invalid_input", /cannot read the map .*no such file/);
  const cases = [
    [madeUpTown(), "invalid_input", /OpenStreetMap extract.*msql map build/],
    ["", "invalid_input", /is empty/],
    [TOWN_MAP.subarray(0, 14), "corrupt_data", /cut short/],
    [TOWN_MAP.subarray(0, 1000), "corrupt_data", /cut short/],
    [TOWN_MAP.with(12, 99), "unsupported_format", /format 99.*upgrade/],
  ];
  for (const [bytes, code, message] of cases) {
    folder.write("m", bytes);
    await refused(code, message);
  }
  assert.deepEqual(folder.list(), ["m"]);
});

Deno.test("a file is read on first use, and again after a failure", async () => {
  using folder = tempFolder();
  folder.write("m", TOWN_MAP.with(5000, TOWN_MAP[5000] ^ 1));
  await using db = await open(":memory:", { map: folder.path("m") });
  await assert.rejects(db.query(WHERE_AM_I), { code: "corrupt_data" });
  folder.write("m", TOWN_MAP);
  const both = await Promise.all([db.query(WHERE_AM_I), db.query(WHERE_AM_I)]);
  assert.deepEqual(both.map(({ rows }) => rows), [[[SQUARE]], [[SQUARE]]]);
});

testOnEveryStore("a large stored map comes back whole", async (location) => {
  const bytes = new Uint8Array(3_000_001).map((_, i) => i * i >> 7);
  await using db = await openWithMap(location, bytes);
  const { store } = StoredDatabase.of(db);
  const back = await readStoredMap(store, store.catalog.tables[0]);
  assert.ok(Buffer.from(bytes).equals(back));
});

Deno.test("a query keeps its map, and the next one sees the new", async () => {
  await using shared = await sharedKv();
  const writer = await shared.open();
  const reader = new StoredDatabase(await shared.open());
  await assert.rejects(reader.query(STREETS), /needs a map/);
  await storeMap(writer, TOWN_MAP);
  let rows = 0;
  const long = "SELECT street FROM const.sequence(9000) " +
    "CROSS APPLY map.geocode_lines(if(num < 0, '', 'ilica'))";
  for await (const batch of reader.stream(long)) {
    if (rows === 0) await storeMap(writer, TWO_TOWNS);
    rows += batch.rows.length;
  }
  assert.equal(rows, 9000);
  assert.deepEqual((await reader.query(STREETS)).rows, [[2]]);
});

Deno.test("a writer that dies at any commit leaves the old map, and no litter", async () => {
  await using shared = await sharedKv();
  const reader = new StoredDatabase(await shared.open());
  await storeMap(reader.store, TOWN_MAP);
  const noise = randomBytes(2_000_000);
  let lives = 0;
  for (;; lives++) {
    const writer = await shared.open();
    let commits = 0;
    writer.kv.intercept = ({ method }, run) =>
      method === "commit" && commits++ >= lives
        ? Promise.reject(linkDown())
        : run();
    if (await storeMap(writer, noise).then(() => true, () => false)) break;
    assert.deepEqual((await reader.query(STREETS)).rows, [[1]]);
  }
  assert.ok(lives > 2);
  for (let sweeps = 0; sweeps < 3; sweeps++) {
    shared.clock.now += HOURS;
    await reader.store.tidy();
  }
  assert.deepEqual(await garbageIn(shared), []);
});

Deno.test("SQL can drop the stored map, but not change it", async () => {
  await using db = await openWithMap();
  await assert.rejects(
    db.query("DELETE FROM MAP.data"),
    /holds the database's/,
  );
  await db.query(`${STREETS}; DROP TABLE map.data`);
  await assert.rejects(db.query(STREETS), /needs a map/);
});
