import { madeUpTown } from "../../cli/demo/town/town.ts";
import { checkGateway } from "../../gateway/run.ts";
import { msql, start, startMsql, urlOf } from "../cli/process.ts";
import { listen, startIn, tempFolder } from "../gateway/support.ts";
import { startBroker } from "../../cli/demo/broker.ts";
import { assert } from "../support/assert.ts";
import { openWithMap, SQUARE, TOWN_MAP, WHERE_AM_I } from "../support/town.ts";

function workplace() {
  const folder = tempFolder();
  folder.write("town.osm.pbf", madeUpTown());
  const run = (...args) => msql(args, { cwd: folder.path("") });
  async function passes(...args) {
    const result = await run(...args);
    assert.equal(result.code, 0, result.stderr);
    return result;
  }
  return { ...folder, run, passes };
}

Deno.test("map build --out makes a file for --map", async () => {
  using here = workplace();
  const built = await here.passes("map", "build", "town.osm.pbf", "--out", "m");
  assert.match(built.stderr, /^wrote m: .* nodes.*\n.*© OpenStreetMap.*\n$/);
  const { stdout } = await here.passes("query", "--map", "m", WHERE_AM_I);
  assert.match(stdout, new RegExp(SQUARE));
  assert.deepEqual(here.list(), ["m", "town.osm.pbf"]);
});

Deno.test("a failed build changes nothing", async () => {
  using here = workplace();
  here.write("cut.pbf", madeUpTown().subarray(0, 3000));
  here.write("m", TOWN_MAP);
  const cases = [
    [["cut.pbf", "--out", "m"], /"cut.pbf" is cut short/],
    [["cut.pbf", "--db", "new.db"], /cut short/],
    [["town.osm.pbf", "--out", "town.osm.pbf"], /exists, and is no map/],
    [["town.osm.pbf", "--out", "a/m"], /cannot write "a\/m": no such/],
  ];
  for (const [args, message] of cases) {
    const { code, stderr } = await here.run("map", "build", ...args);
    assert.equal(code, 1);
    assert.match(stderr, message);
  }
  assert.deepEqual(here.list(), ["cut.pbf", "m", "town.osm.pbf"]);
  assert.deepEqual(Deno.readFileSync(here.path("m")), TOWN_MAP);
});

async function assertServesTheMap(server) {
  const response = await fetch(`${await urlOf(server)}/v1/query`, {
    method: "POST",
    body: WHERE_AM_I,
    headers: { Authorization: "Bearer secret" },
  });
  assert.deepEqual((await response.json()).rows, [[SQUARE]]);
}

const EDGE = { PORT: "0", MSQL_HOST: "127.0.0.1", MSQL_READ_TOKEN: "secret" };

Deno.test("a stored map lasts through a backup, and the edge uses it", async () => {
  using here = workplace();
  await here.passes("map", "build", "town.osm.pbf", "--db", "a.db");
  await here.passes("backup", "--db", "a.db", "a.backup");
  await here.passes("restore", "--db", "b.db", "a.backup");
  const env = { ...EDGE, MSQL_DB: here.path("b.db") };
  await using server = start("edge/main.ts", [], { env });
  await assertServesTheMap(server);
});

Deno.test("the edge takes a map's file from MSQL_MAP or --map", async () => {
  using folder = tempFolder();
  folder.write("m", TOWN_MAP);
  const env = { ...EDGE, MSQL_DB: ":memory:" }, map = folder.path("m");
  await using edge = start("edge/main.ts", [], {
    env: { ...env, MSQL_MAP: map },
  });
  await using serve = startMsql(["serve", "--port", "0", "--map", map], {
    env,
  });
  await assertServesTheMap(edge);
  await assertServesTheMap(serve);
});

const gatewayWith = (keys, broker = "mqtt://127.0.0.1:1") => `
id = "van"
${keys}
[mqtt]
brokers = ["${broker}"]
[[report]]
name = "here"
every = "50ms"
sql = "${WHERE_AM_I}"`;

Deno.test("a gateway's reports use its map", async () => {
  using folder = tempFolder();
  folder.write("m", TOWN_MAP);
  await using broker = await startBroker();
  await using heard = await listen(broker.url);
  await using _ = await startIn(folder, gatewayWith('map = "m"', broker.url));
  assert.deepEqual((await heard.waitForRows("here", 1))[0], [SQUARE]);
});

Deno.test("--check tries the gateway's map, in a file or stored", async () => {
  using folder = tempFolder();
  const check = (keys) => {
    folder.write("g.toml", gatewayWith(keys));
    return checkGateway(folder.path("g.toml"));
  };
  await assert.rejects(check(""), /report "here": .*needs a map/);
  await assert.rejects(check('map = "m"'), /g.toml:3: map: .*no such file/);
  folder.write("m", TOWN_MAP);
  await check('map = "m"');
  await (await openWithMap(folder.path("gateway.db"))).close();
  await check("");
});
