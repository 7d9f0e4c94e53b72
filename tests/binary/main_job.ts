import { ndjson, range, spawnDeno } from "../gateway/support.ts";
import { assert } from "../support/assert.ts";
import {
  freePort,
  hasMosquitto,
  startMosquitto,
} from "../support/mosquitto.ts";
import { TOWN_MAP, WHERE_AM_I } from "../support/town.ts";
import { waitFor } from "../support/wait.ts";
import { builtOffline, deviceWith, isLinux } from "./support.ts";

// These try another build, and one that needs an emulator.
const BINARY = Deno.env.get("MSQL_TEST_BINARY");
const before = Deno.env.get("MSQL_TEST_EMULATOR")?.split(" ");

const configOf = (broker) =>
  `id = "\${name}"
schema = "CREATE TABLE point (track i32, note str)"
map = "town.map"
[mqtt]
brokers = ["${broker}"]
[[input]]
table = "point"
file = "points.ndjson"
[[input]]
table = "point"
stdin = true
[[report]]
name = "tracks"
on = "point"
sql = """SELECT track, count(*) AS n FROM point
  WHERE regexp_like(note, '^p[0-9]+$')
    AND (${WHERE_AM_I}) IS NOT NULL
  GROUP BY track"""
`;

const simulatedPoints = (from, to) =>
  ndjson(range(from, to).map((i) => ({ track: i % 7, note: `p${i}` })));

Deno.test("the binary, alone and with no Deno or Node, reports to the edge", {
  ignore: !isLinux || !hasMosquitto,
}, async () => {
  using device = deviceWith(BINARY ?? await builtOffline());
  Deno.writeFileSync(device.path("work/town.map"), TOWN_MAP);
  const webSocketPort = freePort();
  await using broker = await startMosquitto({
    config: [
      `listener ${webSocketPort} 127.0.0.1`,
      "protocol websockets",
      "socket_domain ipv4",
    ],
  });
  await using edge = spawnDeno("cli/main.ts", [
    ...["serve", "--broker", broker.url, "--port", "0"],
    ...["--db", device.path("edge.db")],
  ]);
  const [, url] = await edge.logged(/listening url=(\S+)/);
  await edge.logged(/collecting/);
  const totals = async () => {
    const response = await fetch(`${url}/v1/query`, {
      method: "POST",
      body:
        "SELECT min(gateway), sum(n), count(DISTINCT track) FROM fleet.tracks",
    });
    return (await response.json()).rows?.[0];
  };

  // The second life opens an existing database, and loads other code on demand.
  const lives = [
    [`mqtt://localhost:${broker.port}`, "SIGTERM"],
    [`ws://127.0.0.1:${webSocketPort}`, "SIGINT"],
  ];
  let count = 0;
  for (const [address, signal] of lives) {
    device.write("gateway.toml", configOf(address));
    device.write("points.ndjson", simulatedPoints(count, count += 2000), {
      append: true,
    });
    await using gateway = device.start(["gateway.toml"], {
      env: { name: "truck-17" },
      stdin: "piped",
      before,
    });
    await ReadableStream.from([simulatedPoints(count, count += 100)])
      .pipeThrough(new TextEncoderStream()).pipeTo(gateway.child.stdin);
    await gateway.logged(/connected/);
    await waitFor("the points", async () => (await totals())?.[1] >= count);
    assert.deepEqual(await totals(), ["truck-17", count, 7]);
    assert.equal((await gateway.kill(signal)).code, 0);
    assert.match(gateway.printed.stderr, /stopped/);
  }
});
