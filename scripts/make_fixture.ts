// Writes a small database that uses all of the stored format, and a backup of it.
// A released format's fixture is never made again: later versions must open it.
import { existsSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { OsmWriter } from "../cli/demo/town/osm_writer.ts";
import { open } from "../mod.ts";
import { StoredDatabase } from "../src/database.ts";
import { buildMap } from "../src/map/build_map.ts";
import { openKv } from "../src/platform/open.ts";
import { recordWrite } from "../src/protocol/record.ts";
import { storeMap } from "../src/statements/maps/table.ts";
import { backUp } from "../src/storage/backup/backup.ts";
import { FORMAT_VERSION } from "../src/storage/record.ts";
import { TYPES_BY_NAME } from "../src/types/data_type.ts";

const folder = Deno.args[0] ?? `tests/fixtures/format_${FORMAT_VERSION}`;
const path = `${folder}/database.kv`;
if (existsSync(path)) throw new Error(`${path} exists`);
await Deno.mkdir(folder, { recursive: true });

/** The least and the greatest value of each type, or two awkward ones. */
const ENDS: Record<string, [string, string]> = {
  bool: ["false", "true"],
  i8: ["-128", "127"],
  i16: ["-32768", "32767"],
  i32: ["-2147483648", "2147483647"],
  i64: ["-9223372036854775808", "9223372036854775807"],
  u8: ["0", "255"],
  u16: ["0", "65535"],
  u32: ["0", "4294967295"],
  u64: ["0", "18446744073709551615"],
  f32: ["-1.5", "'Infinity'"],
  f64: ["0.1", "'NaN'"],
  ts: ["'1969-12-31 23:59:59.999999'", "'2500-01-01 00:00:00.000001'"],
  epoch: ["'1970-01-01'", "'2021-01-25 12:26:48'"],
  tp: ["'1ms'", "'7d'"],
  str: ["''", "'Grüße 🚚'"],
  symbol: ["'a'", "'b'"],
  bstr: ["''", "'bytes'"],
  bsymbol: ["'a'", "'b'"],
};

const SHAPES: Record<string, string> = {
  point: "POINT (15.9775 -0.1)",
  mpoint: "MULTIPOINT ((1 2), (3 4))",
  line: "LINESTRING (179 1, -179 2)",
  mline: "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))",
  polygon: "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1))",
  mpolygon: "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 5, 6 5, 5 6, 5 5)))",
};
for (const [type, wkt] of Object.entries(SHAPES)) {
  const empty = wkt.replace(/\(.*/, "EMPTY");
  ENDS[type] = ENDS[`g${type}`] = [`'${empty}'`, `'${wkt}'`];
}

/** A made-up town of one one-way street and one house. */
function hamlet(): Uint8Array {
  const osm = new OsmWriter();
  const corners = [[15.99, 44.99], [16.02, 44.99], [16, 45.02]] as const;
  const ring = corners.map(([lon, lat]) => osm.node(lon, lat));
  osm.way([...ring, ring[0]!], { place: "town", name: "Selo" });
  osm.way([osm.node(16, 45), osm.node(16.01, 45)], {
    highway: "residential",
    name: "Đurđeva",
    oneway: "yes",
  });
  osm.node(16.005, 45.0001, {
    "addr:street": "Đurđeva",
    "addr:housenumber": "10a",
  });
  return osm.finish();
}

function valueOf(type: string, end: 0 | 1): string {
  if (type in ENDS) return `CAST(${ENDS[type]![end]} AS ${type})`;
  const of = type.replace("range", "");
  const ends = of.startsWith("f")
    ? ["-1.5", "2.25"]
    : [valueOf(of, 0), valueOf(of, 1)];
  return `CAST(range(${ends[0]}, ${ends[end]}) AS ${type})`;
}

const types = [...new Set(TYPES_BY_NAME.values())];
const typedRows = ([0, 1] as const)
  .map((end) => `(${types.map((type) => valueOf(type, end))})`)
  .concat(`(${types.map(() => "NULL")})`).join();

await using db = StoredDatabase.of(await open(path));
await db.query(`
  CREATE TABLE types (${types.map((type) => `c_${type} ${type}`)});
  INSERT INTO types VALUES ${typedRows};
  VACUUM types;
  INSERT INTO types VALUES ${typedRows};

  CREATE TABLE st.vehicle (
    vid i32 PRIMARY KEY, name str NOT NULL DEFAULT 'new', old str, km f64
  );
  INSERT INTO st.vehicle
    SELECT n, 'v' || n::str, 'gone', n * 0.25 FROM const.sequence(101) AS s(n) WHERE n > 0;
  VACUUM st.vehicle;
  ALTER TABLE st.vehicle DROP old, ADD wheels i8 NOT NULL DEFAULT 4;
  INSERT INTO st.vehicle (vid, wheels) VALUES (101, 6);
  UPDATE st.vehicle SET km = -1 WHERE vid = 7;
  CREATE VIEW st.odd AS SELECT vid, name FROM st.vehicle WHERE vid = 7 OR wheels = 6;

  CREATE TABLE st.position (vid i32, t epoch) WITH (time = t, series = vid);
  INSERT INTO st.position
    SELECT n % 2, CAST(1600000000 + n AS epoch) FROM const.sequence(540000) AS s(n);
  DELETE FROM st.position WHERE t < CAST(1600005000 AS epoch);
  INSERT INTO st.position VALUES (2, '2030-01-01');
  DELETE FROM st.position WHERE t = CAST(1600100000 AS epoch);

  CREATE TABLE depot (id i32);
  INSERT INTO depot VALUES (1);
  ALTER TABLE depot ADD site gpoint DEFAULT 'POINT (16 45)';

  CREATE TABLE large (body str);
  INSERT INTO large VALUES (repeat('0123456789', 7000));
`);
await storeMap(db.store, buildMap(hamlet()).bytes);
const transaction = db.store.begin(), key = ["gateway", "cursor", "minute"];
transaction.set(key, recordWrite(key, 42).value);
await transaction.commit();
await db.close();

const kv = await openKv(path);
const backup = (await Deno.create(`${folder}/database.backup`)).writable
  .getWriter();
await backUp(kv, (bytes) => backup.write(bytes));
await backup.close();
await kv.close();

const file = new DatabaseSync(path);
file.exec("VACUUM");
file.close();
