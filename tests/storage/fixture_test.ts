// The files in tests/fixtures never change. If this fails, mend the reader.
import { open } from "../../mod.ts";
import { openKv } from "../../src/platform/open.ts";
import { readRecord } from "../../src/protocol/record.ts";
import { BackupReader } from "../../src/storage/backup/file.ts";
import { restore } from "../../src/storage/backup/restore.ts";
import { check } from "../../src/storage/check/check.ts";
import { assert } from "../support/assert.ts";
import { inFolder, STORES } from "../support/stores.ts";
import { rowsOf } from "./support.ts";

const fixture = (name) =>
  new URL(`../fixtures/format_1/${name}`, import.meta.url);
const bytes = (text) => new TextEncoder().encode(text);

const SCALARS = {
  bool: [false, true],
  i8: [-128, 127],
  i16: [-32768, 32767],
  i32: [-(2 ** 31), 2 ** 31 - 1],
  i64: [-(2n ** 63n), 2n ** 63n - 1n],
  u8: [0, 255],
  u16: [0, 65535],
  u32: [0, 2 ** 32 - 1],
  u64: [0, 2n ** 64n - 1n],
  f32: [-1.5, Infinity],
  f64: [0.1, NaN],
  ts: ["1969-12-31T23:59:59.999999Z", "2500-01-01T00:00:00.000001Z"],
  epoch: ["1970-01-01T00:00:00Z", "2021-01-25T12:26:48Z"],
  tp: [0.001, 604_800],
  str: ["", "Grüße 🚚"],
  symbol: ["a", "b"],
  bstr: [bytes(""), bytes("bytes")],
  bsymbol: [bytes("a"), bytes("b")],
};
const RANGES = Object.entries(SCALARS).slice(1, 13).map(([type, ends]) => {
  const [low, high] = type.startsWith("f") ? [-1.5, 2.25] : ends;
  return [`${type}range`, [[low, low], [low, high]]];
});

const SHAPES = {
  point: "POINT (15.9775 -0.1)",
  mpoint: "MULTIPOINT ((1 2), (3 4))",
  line: "LINESTRING (179 1, -179 2)",
  mline: "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))",
  polygon: "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1))",
  mpolygon: "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 5, 6 5, 5 6, 5 5)))",
};
const SPATIAL = Object.entries(SHAPES).flatMap(([type, wkt]) =>
  [type, `g${type}`].map((type) => [type, [wkt.replace(/\(.*/, "EMPTY"), wkt]])
);

async function assertMap(rows) {
  const at = (lon) => `to_wpx(${lon}), to_wpy(45)`;
  for (
    const [sql, expected] of [
      ["street, city FROM map.geocode_pts('durdeva 10 a')", [
        "Đurđeva",
        "Selo",
      ]],
      ["count(*) FROM map.geocode_lines('durdeva')", [1]],
      ["count(*) FROM map.geocode_areas('selo')", [1]],
      [`street FROM map.rev_geocode(${at(16.005)})`, ["Đurđeva"]],
      [`round(m) FROM map.route(${at(16)}, ${at(16.01)}) r(m)`, [786]],
      [`m FROM map.route(${at(16.01)}, ${at(16)}) r(m)`, [null]],
    ]
  ) assert.deepEqual(await rows(`SELECT ${sql}`), [expected]);
}

async function assertContents(db) {
  const rows = async (sql) => (await db.query(sql)).rows;
  for (
    const [type, values] of [...Object.entries(SCALARS), ...RANGES, ...SPATIAL]
  ) {
    const result = await db.query(`SELECT c_${type} FROM types`);
    assert.equal(result.columns[0].type, type);
    const thrice = [...values, null].map((value) => [value]);
    assert.deepEqual(result.rows, [...thrice, ...thrice]);
  }
  assert.deepEqual(await rows("SELECT * FROM st.vehicle ORDER BY vid"), [
    ...rowsOf(100, (i) => [i + 1, `v${i + 1}`, i === 6 ? -1 : (i + 1) / 4, 4]),
    [101, "new", null, 6],
  ]);
  assert.deepEqual(await rows("SELECT * FROM st.odd ORDER BY vid"), [
    [7, "v7"],
    [101, "new"],
  ]);
  assert.deepEqual(await rows("SELECT * FROM depot"), [[1, "POINT (16 45)"]]);
  await assertMap(rows);
  assert.deepEqual(await rows("SELECT * FROM large"), [
    ["0123456789".repeat(7000)],
  ]);
  const positions = await rows(
    "SELECT vid, t::i64 FROM st.position ORDER BY t",
  );
  const expected = rowsOf(540_000, (n) => [n % 2, 1_600_000_000 + n])
    .filter((_, n) => n >= 5000 && n !== 100_000);
  assert.ok(`${positions}` === `${expected},2,${Date.UTC(2030, 0) / 1000}`);
}

async function assertSound(location) {
  const kv = await openKv(location);
  try {
    const { damage, tables, strays } = await check(kv);
    assert.deepEqual(
      [damage, tables.length, tables.flatMap(({ faults }) => faults), strays],
      [undefined, 7, [], []],
    );
    assert.equal(await readRecord(kv, ["gateway", "cursor", "minute"]), 42);
  } finally {
    await kv.close();
  }
}

async function exercise(location) {
  await assertSound(location);
  await using db = await open(location);
  await assertContents(db);
  await assert.rejects(db.query("INSERT INTO st.vehicle (vid) VALUES (3)"), {
    code: "duplicate_key",
  });
  const { rows } = await db.query(`
    INSERT INTO st.vehicle (vid) VALUES (102);
    INSERT INTO st.position VALUES (102, '2031-01-01');
    DELETE FROM st.position WHERE vid = 1;
    VACUUM;
    SELECT name, wheels, (SELECT count(*) FROM st.position)
    FROM st.vehicle WHERE vid = 102`);
  assert.deepEqual(rows, [["new", 4, 267_501]]);
  await assertSound(location);
}

Deno.test("a database of format 1 opens, reads and takes writes", () =>
  inFolder(async (folder) => {
    await Deno.writeFile(
      `${folder}/a.db`,
      await Deno.readFile(fixture("database.kv")),
    );
    await exercise(`${folder}/a.db`);
  }));

for (const { name, ignore, withLocation } of STORES.slice(1)) {
  Deno.test(
    `${name}: a backup of format 1 restores`,
    { ignore },
    () =>
      withLocation(async (location) => {
        const { readable } = await Deno.open(fixture("database.backup"));
        const kv = await openKv(location);
        await restore(kv, await BackupReader.open(readable));
        await kv.close();
        await exercise(location);
      }),
  );
}
