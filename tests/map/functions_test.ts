import { madeUpTown } from "../../cli/demo/town/town.ts";
import { open } from "../../mod.ts";
import { buildMap } from "../../src/map/build_map.ts";
import { assert } from "../support/assert.ts";
import { openWithMap, SQUARE, WHERE_AM_I } from "../support/town.ts";

const rowsOf = async (db, sql, params) => (await db.query(sql, params)).rows;

Deno.test("the five queries of MSQL's manual run on the town", async () => {
  await using db = await openWithMap();
  const found = (call) =>
    rowsOf(db, `SELECT formatted_address FROM ${call} ORDER BY 1 LIMIT 10;`);
  assert.deepEqual(
    await found("map.geocode_pts('gas station, zagreb, ilica')"),
    [["Plamičak, Ilica 101"], ["Žuta pumpa, Ilica 103"]],
  );
  assert.deepEqual(await found("map.geocode_lines('zagreb, ilica')"), [
    ["Ilica, 10000 Zagreb"],
  ]);
  assert.match((await found("map.geocode_areas('zagreb')")).join(), /Zagreb/);
  assert.deepEqual(
    await rowsOf(
      db,
      "SELECT country, city, street, house_no FROM map.rev_geocode(to_wpx(15.9775), to_wpy(45.813));",
    ),
    [["Hrvatska", "Zagreb", SQUARE, "7"]],
  );
  const [[kilometres, minutes]] = await rowsOf(
    db,
    "SELECT length / 1000, duration / 60 FROM map.route(to_wpx(15.94748), to_wpy(45.775950), to_wpx(15.548507), to_wpy(45.512264));",
  );
  assert.equal(kilometres, 43);
  assert.ok(minutes >= 24 && minutes <= 36, minutes);
});

Deno.test("the functions have their columns and types", async () => {
  await using db = await openWithMap();
  const address = "country city area PLZ street house_no POI type " +
    "formatted_address";
  const text = address.split(" ").map((name) => `${name} str`);
  const expected = {
    "geocode_pts('x')": [...text, "geometry point"],
    "geocode_lines('x')": [...text, "geometry mline"],
    "geocode_areas('x')": [...text, "geometry mpolygon"],
    "rev_geocode(0, 0)": [...text, "location point"],
    "route(0, 0, 0, 0)": [
      "length i64",
      "duration i64",
      "path line",
      "error_message str",
    ],
  };
  for (const [call, wanted] of Object.entries(expected)) {
    const { columns } = await db.query(`SELECT * FROM map.${call}`);
    assert.deepEqual(columns.map((c) => `${c.name} ${c.type}`), wanted);
  }
});

Deno.test("geometry comes out in world points", async () => {
  await using db = await openWithMap();
  const [[lon, lat]] = await rowsOf(
    db,
    "SELECT to_lon(st_x(geometry)), to_lat(st_y(geometry)) FROM map.geocode_pts($1)",
    ["zuta pumpa"],
  );
  assert.ok(Math.hypot(lon - 15.96, lat - 45.81276) < 1e-6, `${lon} ${lat}`);
  const inDegrees = async (sql) => {
    const [[json]] = await rowsOf(
      db,
      `SELECT st_asgeojson(st_togeog(g)) FROM (${sql}) found(g)`,
    );
    const round = (_, n) => typeof n === "number" ? +n.toFixed(6) : n;
    return JSON.parse(json, round).coordinates;
  };
  const [[ring]] = await inDegrees(
    "SELECT geometry FROM map.geocode_areas('dacki perivoj')",
  );
  assert.deepEqual(ring.slice(1).sort(), [
    [15.9535, 45.7858],
    [15.9535, 45.7882],
    [15.9565, 45.7858],
    [15.9565, 45.7882],
  ]);
  const [line] = await inDegrees(
    "SELECT geometry FROM map.geocode_lines('ilica')",
  );
  assert.deepEqual([line[0], line.at(-1)], [[15.9375, 45.813], [
    15.9725,
    45.813,
  ]]);
  const path = await inDegrees(
    "SELECT path FROM map.route(to_wpx(15.94), to_wpy(45.813), to_wpx(15.9475), to_wpy(45.8))",
  );
  assert.deepEqual([path[0], path.at(-1)], [[15.94, 45.813], [15.9475, 45.8]]);
});

Deno.test("REV_GEOCODE and ROUTE give one row for any argument", async () => {
  await using db = await openWithMap();
  for (const x of [null, NaN, Infinity, -1e300, 2 ** 28 + 11913594, 0]) {
    const at = "$1::f64, to_wpy(45.813)", square = "11913594, to_wpy(45.813)";
    assert.deepEqual(
      await rowsOf(db, `SELECT * FROM map.rev_geocode(${at})`, [x]),
      [Array(10).fill(null)],
    );
    for (const ends of [[at, square], [square, at]]) {
      const rows = await rowsOf(db, `SELECT * FROM map.route(${ends})`, [x]);
      assert.deepEqual(rows, [[null, null, null, rows[0][3]]]);
      assert.match(rows[0][3], ends[0] === at ? /start/ : /end|destination/);
    }
  }
});

Deno.test("they run for each row under APPLY", async () => {
  await using db = await openWithMap();
  await db.query(`CREATE TABLE stop (id i32, term str);
    INSERT INTO stop VALUES (1, 'plamicak'), (2, 'atlantis'), (3, NULL)`);
  const applied = (how) =>
    rowsOf(
      db,
      `SELECT id, r.house_no, w.length > 1000 FROM stop
       ${how} APPLY map.geocode_pts(term) p
       CROSS APPLY map.rev_geocode(st_x(p.geometry), st_y(p.geometry)) r
       CROSS APPLY map.route(st_x(r.location), st_y(r.location), to_wpx($1), to_wpy($2)) w
       ORDER BY id`,
      [15.9775, 45.813],
    );
  assert.deepEqual(await applied("CROSS"), [[1, "101", true]]);
  assert.deepEqual(await applied("OUTER"), [
    [1, "101", true],
    [2, null, null],
    [3, null, null],
  ]);
});

Deno.test("a view may use the map, and tables may change beside it", async () => {
  await using db = await openWithMap();
  await db.query(`CREATE VIEW here AS ${WHERE_AM_I};
    CREATE TABLE other (a i32); DROP TABLE other`);
  assert.deepEqual(await rowsOf(db, "SELECT * FROM here"), [[SQUARE]]);
});

Deno.test("each database has its own map, or says how to get one", async () => {
  await using small = await openWithMap();
  await using large = await openWithMap(
    undefined,
    buildMap(madeUpTown(4)).bytes,
  );
  await using none = await open();
  const sql = "SELECT count(*) FROM map.geocode_lines('ilica')";
  assert.deepEqual(await rowsOf(small, sql), [[1]]);
  assert.deepEqual(await rowsOf(large, sql), [[4]]);
  await assert.rejects(none.query(sql), {
    code: "invalid_config",
    message: /MAP.GEOCODE_LINES needs a map.*msql map build/,
  });
});
