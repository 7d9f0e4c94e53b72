// The short cuts against the long ways: jsts, GeographicLib and a loop join.
import * as fc from "fast-check";
import geographiclib from "geographiclib-geodesic";
import GeometryFactory from "jsts/org/locationtech/jts/geom/GeometryFactory.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import DistanceOp from "jsts/org/locationtech/jts/operation/distance/DistanceOp.js";
import RelateOp from "jsts/org/locationtech/jts/operation/relate/RelateOp.js";
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";

const sample = (arbitrary, numRuns) =>
  fc.sample(arbitrary, { seed: 7, numRuns });
const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const reader = new WKTReader(new GeometryFactory());
const path = (pairs) => `(${pairs.map((pair) => pair.join(" ")).join(", ")})`;

// On a small grid, points often fall on edges and corners.
const pair = fc.tuple(between(0, 6), between(0, 6));
const line = fc.uniqueArray(pair, {
  minLength: 2,
  maxLength: 4,
  selector: String,
});

/** Cuts each edge into `pieces`, a power of two, so that the points stay exact. */
const ring = (corners, pieces) =>
  path([
    ...corners.flatMap(([x, y], i) => {
      const [toX, toY] = corners[(i + 1) % corners.length];
      return Array.from({ length: pieces }, (_, k) => [
        x + (toX - x) * k / pieces,
        y + (toY - y) * k / pieces,
      ]);
    }),
    corners[0],
  ]);

const SHAPES = {
  point: pair.map((p) => `POINT ${path([p])}`),
  mpoint: fc.array(pair, { minLength: 1, maxLength: 3 })
    .map((pairs) => `MULTIPOINT ${path(pairs)}`),
  mline: fc.array(line, { minLength: 1, maxLength: 2 })
    .map((lines) => `MULTILINESTRING (${lines.map(path)})`),
  mpolygon: fc.tuple(
    fc.array(pair, { minLength: 3, maxLength: 5 }),
    fc.constantFrom(1, 1, 1, 64),
    fc.boolean(),
  ).map(([corners, pieces, isHole]) => {
    const outer = isHole ? "(-1 -1, 7 -1, 7 7, -1 7, -1 -1), " : "";
    return `MULTIPOLYGON ((${outer}${
      ring(corners, pieces)
    }), ((8 0, 9 0, 9 5, 8 0)))`;
  }),
};

const RELATIONS = {
  CONTAINS: (m) => m.isContains(),
  WITHIN: (m) => m.isWithin(),
  COVERS: (m) => m.isCovers(),
  COVEREDBY: (m) => m.isCoveredBy(),
  INTERSECTS: (m) => m.isIntersects(),
  DISJOINT: (m) => m.isDisjoint(),
  TOUCHES: (m, a, b) => m.isTouches(a, b),
  CROSSES: (m, a, b) => m.isCrosses(a, b),
  OVERLAPS: (m, a, b) => m.isOverlaps(a, b),
  EQUALS: (m, a, b) => m.isEquals(a, b),
};

Deno.test("relations and distances in the plane agree with jsts", async () => {
  await using db = await open();
  for (const [type, shapes] of Object.entries(SHAPES)) {
    await db.query(`CREATE TABLE t_${type} (id i32, g ${type})`);
    const all = await sample(shapes, type === "point" ? 30 : 16);
    await db.insert(`t_${type}`, all.map((g, id) => ({ id, g })));
    await db.query(`DELETE FROM t_${type} WHERE NOT ST_ISVALID(g)`);
  }
  const tests = Object.keys(RELATIONS).map((name) => `a.g ${name} b.g`);
  for (const first in SHAPES) {
    for (const second in SHAPES) {
      const few = [first, second].includes("point")
        ? "true"
        : "a.id = b.id + 1";
      const { rows } = await db.query(
        `SELECT a.g, b.g, ST_DISTANCE(a.g, b.g), ${tests}
         FROM t_${first} a JOIN t_${second} b ON ${few}`,
      );
      assert.ok(rows.length > 0);
      for (const [one, other, distance, ...holds] of rows) {
        const a = reader.read(one), b = reader.read(other);
        const matrix = RelateOp.relate(a, b), both = `${one} and ${other}`;
        const expected = Object.values(RELATIONS)
          .map((test) => test(matrix, a.getDimension(), b.getDimension()));
        assert.deepEqual(holds, expected, both);
        assert.ok(Math.abs(distance - DistanceOp.distance(a, b)) < 1e-12, both);
      }
    }
  }
});

Deno.test("metres agree with GeographicLib", async () => {
  await using db = await open();
  const metres = ([x0, y0], [x1, y1]) =>
    geographiclib.Geodesic.WGS84.Inverse(y0, x0, y1, x1).s12;
  const offset = fc.tuple(between(-999, 999), between(-999, 999));
  const cases = fc.tuple(
    between(-85, 85),
    fc.constantFrom(1e-7, 4e-5, 4e-3),
    fc.array(offset, { minLength: 3, maxLength: 3 }),
  );
  for (const [lat, scale, offsets] of await sample(cases, 40)) {
    const [p, a, b] = offsets.map(([x, y]) => [x * scale, lat + y * scale]);
    const { rows: [[toPoint, toLine]] } = await db.query(
      "SELECT ST_DISTANCE($1::gpoint, $2), ST_DISTANCE($1::gpoint, $3)",
      [
        `POINT ${path([p])}`,
        `POINT ${path([a])}`,
        `LINESTRING ${path([a, b])}`,
      ],
    );
    assert.ok(Math.abs(toPoint - metres(p, a)) <= 2e-7 * toPoint + 1e-8);
    const at = (t) => metres(p, a.map((n, i) => n + t * (b[i] - n)));
    let low = 0, high = 1;
    while (high - low > 1e-9) {
      const third = (high - low) / 3;
      if (at(low + third) < at(high - third)) high -= third;
      else low += third;
    }
    assert.ok(
      Math.abs(toLine - at(low)) <= 1e-5 * toLine + 1e-3,
      `${[p, a, b]}`,
    );
  }
});

const QUERIES = [
  (test) => `SELECT p.id, z.id FROM p JOIN z ON ${test}`,
  (test) => `SELECT p.id, z.id FROM z LEFT JOIN p ON ${test}`,
  (test) => `SELECT p.id, z.id FROM p FULL JOIN z ON ${test} AND p.k = z.k`,
  (test) => `SELECT p.id, z.id FROM p, z WHERE p.id > z.id AND ${test}`,
  (test) => `SELECT id, 0 FROM p WHERE EXISTS (SELECT 1 FROM z WHERE ${test})`,
  (test) =>
    `SELECT id, 0 FROM z WHERE NOT EXISTS (SELECT 1 FROM p WHERE ${test})`,
  (test) => `SELECT id, (SELECT sum(z.id) FROM z WHERE ${test}) FROM p`,
];

for (const [g, unit] of [["", 1], ["g", 60_000]]) {
  Deno.test(`an indexed join of ${g}points agrees with a loop`, async () => {
    await using db = await open();
    await db.query(`CREATE TABLE p (id i32, k i32, at ${g}point);
      CREATE TABLE z (id i32, k i32, area ${g}polygon, reach f64)`);
    // Round the antimeridian, and far north.
    const place = (x, y) => `${(x + 533) % 360 - 180} ${y + 60}`;
    const spot = fc.tuple(between(0, 14), between(0, 14), between(1, 4));
    const points = (await sample(spot, 90))
      .map(([x, y]) => `POINT (${place(x, y)})`);
    const zones = (await sample(spot, 110)).slice(90).map(([x, y, size]) => {
      const corners = [[x, y], [x + size, y], [x, y + size], [x, y]];
      return `POLYGON ((${corners.map((corner) => place(...corner))}))`;
    });
    await db.insert(
      "p",
      [null, "POINT EMPTY", ...points]
        .map((at, id) => ({ id, k: id % 2, at })),
    );
    await db.insert(
      "z",
      [null, "POLYGON EMPTY", ...zones].map((area, id) => (
        { id, k: id % 2, area, reach: id === 5 ? null : (id % 4 - 1) * unit }
      )),
    );
    const tests = [
      ["ST_CONTAINS(area, at)"],
      ["at COVEREDBY area"],
      ["ST_INTERSECTS(ST_POINT(ST_X(at), ST_Y(at)), area)"],
      ["ST_DWITHIN(at, area, reach)", "ST_DISTANCE(at, area) <= reach"],
      [`${2 * unit} > ST_DISTANCE(area, at)`],
    ];
    for (const [test, same = test] of tests) {
      for (const query of QUERIES) {
        const indexed = query(test), loop = query(`coalesce(${same}, false)`);
        const rowsOf = async (sql) => (await db.query(sql)).rows;
        assert.match(
          String(await rowsOf(`EXPLAIN ${indexed}`)),
          /spatial join/,
          indexed,
        );
        assert.doesNotMatch(String(await rowsOf(`EXPLAIN ${loop}`)), /spatial/);
        assert.deepEqual(
          await rowsOf(`${indexed} ORDER BY 1, 2`),
          await rowsOf(`${loop} ORDER BY 1, 2`),
          indexed,
        );
      }
    }
  });
}
