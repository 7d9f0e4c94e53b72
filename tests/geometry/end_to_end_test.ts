// Geometry and maps through the real programs, on the made-up town.
import { startBroker } from "../../cli/demo/broker.ts";
import { open } from "../../mod.ts";
import { msql } from "../cli/process.ts";
import { openEndpoint } from "../edge/endpoint.ts";
import { ndjson, startIn, tempFolder } from "../gateway/support.ts";
import { assert } from "../support/assert.ts";
import { startEdge } from "../support/edge.ts";
import { openWithMap, SQUARE, TOWN_MAP } from "../support/town.ts";
import { waitFor } from "../support/wait.ts";

const HERE = "POINT (15.9775 45.813)";

const gatewayOn = (broker) => `
id = "van"
map = "town.map"
schema = "CREATE TABLE fix (n i32, p gpoint)"
[mqtt]
brokers = ["${broker.url}"]
[[input]]
table = "fix"
file = "in.ndjson"
[[report]]
name = "seen"
on = "fix"
sql = """SELECT n, p, ST_BUFFER(p, 50) AS around, a.street
  FROM fix CROSS APPLY map.rev_geocode(to_wpx(ST_X(p)), to_wpy(ST_Y(p))) a"""`;

Deno.test("geometry and addresses go from a gateway to the edge, and out over HTTP", async () => {
  using folder = tempFolder();
  folder.write("town.map", TOWN_MAP);
  await (await openWithMap(folder.path("edge.db"))).close();
  await using broker = await startBroker();
  await using edge = await startEdge(folder, broker);
  const points = [HERE, "POINT EMPTY", null];
  folder.write("in.ndjson", ndjson(points.map((p, n) => ({ n, p }))));
  await using _ = await startIn(folder, gatewayOn(broker));

  const seen = await waitFor("the report", async () => {
    const rows = await edge.query(
      "SELECT p, street, ST_CONTAINS(around, p) FROM fleet.seen ORDER BY n",
    );
    return rows?.length === 3 && rows;
  });
  assert.deepEqual(seen, [
    [HERE, SQUARE, true],
    ["POINT EMPTY", null, false],
    [null, null, null],
  ]);

  const found = (from, columns) =>
    edge.query(`SELECT ${columns} FROM (
      SELECT street AS term, to_wpx(ST_X(p)) AS x0, to_wpy(ST_Y(p)) AS y0
      FROM fleet.seen WHERE n = 0) CROSS APPLY map.${from} m LIMIT 1`);
  assert.deepEqual(await found("rev_geocode(x0, y0)", "m.street"), [[SQUARE]]);
  assert.deepEqual(await found("geocode_pts(term)", "m.street"), [[SQUARE]]);
  for (
    const [from, shape] of [
      ["geocode_lines(term)", /^MULTILINESTRING \(\(\d/],
      ["geocode_areas('zagreb')", /^MULTIPOLYGON \(\(\(\d/],
      ["route(x0, y0, to_wpx(15.97), to_wpy(45.81))", /^LINESTRING \(\d/],
    ]
  ) {
    const [row] = await found(from, "m.*");
    assert.ok(row.some((cell) => shape.test(cell)), `${from} gave ${row}`);
  }
});

Deno.test("a geometry goes in and out as JSON over HTTP", async () => {
  const endpoint = await openEndpoint();
  await using db = endpoint.db;
  await db.query("CREATE TABLE t (p gpoint)");
  const post = (path, json) =>
    endpoint.post(`/v1/${path}`, JSON.stringify(json), {
      "Content-Type": "application/json",
    });
  assert.ok((await post("tables/t/rows", [{ p: HERE }, { p: null }])).ok);
  const swapped = await post("tables/t/rows", [{ p: "POINT (45 160)" }]);
  assert.match(await swapped.text(), /longitude comes first/);
  const answer = await post("query", {
    sql: "SELECT p FROM t WHERE ST_DWITHIN(p, $1, 20)",
    params: ["POINT (15.9776 45.813)"],
  });
  assert.deepEqual((await answer.json()).rows, [[HERE]]);
});

const SHAPES = {
  point: "POINT (0.1 -2)",
  mpoint: "MULTIPOINT ((1 2), (3 4))",
  line: "LINESTRING (179 1, -179 2)",
  mline: "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))",
  polygon: "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1))",
  mpolygon: "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 5, 6 5, 5 6, 5 5)))",
};
const COLUMNS = Object.entries(SHAPES).flatMap(([type, wkt]) =>
  [type, `g${type}`].map((type) => ({ type, wkt, name: `c_${type}` }))
);

Deno.test("every spatial type lasts through defaults, updates, a backup and a check", async () => {
  using folder = tempFolder();
  const each = (text) => COLUMNS.map(text);
  const emptyOf = ({ wkt }) => wkt.replace(/\(.*/, "EMPTY");
  {
    await using db = await open(folder.path("a.db"));
    await db.query(`
      CREATE TABLE t (id i32 PRIMARY KEY);
      INSERT INTO t SELECT n FROM const.sequence(3000) AS s(n);
      VACUUM t;
      ALTER TABLE t ${
      each((c) => `ADD ${c.name} ${c.type} DEFAULT '${c.wkt}'`)
    };
      INSERT INTO t (id) VALUES (3000);
      UPDATE t SET ${each((c) => `${c.name} = '${emptyOf(c)}'`)} WHERE id = 1;
      UPDATE t SET ${each((c) => `${c.name} = NULL`)} WHERE id = 2;
      DELETE FROM t WHERE id = 3`);
  }
  for (
    const args of [
      ["backup", "--db", "a.db", "a.backup"],
      ["restore", "--db", "b.db", "a.backup"],
      ["check", "--db", "b.db"],
    ]
  ) {
    const { code, stderr } = await msql(args, { cwd: folder.path("") });
    assert.equal(code, 0, stderr);
  }
  await using db = await open(folder.path("b.db"));
  const ends = "SELECT * FROM t WHERE id < 4 OR id >= 3000 ORDER BY id";
  const defaults = each(({ wkt }) => wkt);
  for (const sql of [ends, `VACUUM t; ${ends}`]) {
    assert.deepEqual((await db.query(sql)).rows, [
      [0, ...defaults],
      [1, ...each(emptyOf)],
      [2, ...each(() => null)],
      [3000, ...defaults],
    ]);
  }
});
