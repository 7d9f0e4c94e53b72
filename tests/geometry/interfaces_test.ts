// Geometries on their way in and out, and in storage.
import { open, render } from "../../mod.ts";
import { ByteWriter } from "../../src/storage/codec/bytes.ts";
import { decodeChunk, encodeChunk } from "../../src/storage/codec/chunk.ts";
import { pointOf } from "../../src/types/geometry/make.ts";
import { vectorOf } from "../../src/types/vector.ts";
import { openEndpoint } from "../edge/endpoint.ts";
import { assert } from "../support/assert.ts";

const SQL = `SELECT 7 AS id, ST_POINT(TO_WPX(15.98), TO_WPY(45.8)) AS at,
  gline 'LINESTRING (1 2, 3 4)' AS way UNION ALL SELECT 8, NULL, NULL`;

const COLLECTION = {
  type: "FeatureCollection",
  features: [{
    type: "Feature",
    geometry: { type: "Point", coordinates: [15.98, 45.8] },
    properties: {
      id: 7,
      way: { type: "LineString", coordinates: [[1, 2], [3, 4]] },
    },
  }, { type: "Feature", geometry: null, properties: { id: 8, way: null } }],
};

Deno.test("geojson has a feature for each row, in degrees", async () => {
  await using db = await open();
  const geojson = async (sql) =>
    JSON.parse(render(await db.query(sql), "geojson"));
  assert.deepEqual(await geojson(SQL), COLLECTION);
  assert.deepEqual((await geojson(`${SQL} LIMIT 0`)).features, []);
  await assert.rejects(geojson("SELECT 1"), /needs a spatial column/);
});

Deno.test("the endpoint takes WKT in CSV, and answers in GeoJSON", async () => {
  const endpoint = await openEndpoint(), { post } = endpoint;
  await using db = endpoint.db;
  await db.query("CREATE TABLE t (id i32, way gline)");
  const csv = 'id,way\n1,"LINESTRING (1 2, 3 4)"\n2,\n';
  const stored = await post("/v1/tables/main.t/rows", csv, {
    "Content-Type": "text/csv",
  });
  assert.equal((await stored.json()).inserted, 2);
  assert.equal(render(await db.query("SELECT * FROM t"), "csv"), csv);
  const answer = await post("/v1/query", SQL, {
    Accept: "application/geo+json",
  });
  assert.equal(answer.headers.get("Content-Type"), "application/geo+json");
  assert.deepEqual(await answer.json(), COLLECTION);
});

Deno.test("a parameter is WKT of the type that its place needs", async () => {
  await using db = await open();
  const { rows } = await db.query(
    "SELECT ST_CONTAINS($1, ST_GEOGPOINT(1, 1)), $2::mpoint",
    ["POLYGON ((0 0, 4 0, 0 4, 0 0))", "POINT(1 2)"],
  );
  assert.deepEqual(rows, [[true, "MULTIPOINT ((1 2))"]]);
  await assert.rejects(
    db.query("SELECT ST_CONTAINS($1, ST_GEOGPOINT(1, 1))", [
      "POLYGON ((0 0, 4 0, 0 4, 0 1))",
    ]),
    /parameter \$1: .*a ring is not closed/,
  );
});

Deno.test("a column of points is as small as two of floats, and versioned", () => {
  const encoded = (type, values) =>
    encodeChunk(new ByteWriter(), type, vectorOf(type, values));
  const axis = (from) =>
    Array.from({ length: 8192 }, (_, i) => (from + 40 * i + i * i % 97) / 1e6);
  const xs = axis(15_980_000), ys = axis(45_800_000);
  const points = xs.map((x, i) => pointOf(x, ys[i]));
  const bytes = encoded("gpoint", points);
  const floats = encoded("f64", xs).length + encoded("f64", ys).length;
  assert.ok(bytes.length < 1.05 * floats, `${bytes.length} against ${floats}`);
  assert.deepEqual(decodeChunk(bytes, "gpoint", 8192).dictionary, points);

  const one = encoded("point", [pointOf(1, 2)]);
  one[2]++;
  assert.throws(() => decodeChunk(one, "point", 1), {
    code: "unsupported_format",
  });
});
