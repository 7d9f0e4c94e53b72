import {
  ndjson,
  range,
  spawn,
  spawnDeno,
  tempFolder,
} from "./gateway/support.ts";
import { assert } from "./support/assert.ts";
import { startEdge } from "./support/edge.ts";
import { hasMosquitto, startMosquitto } from "./support/mosquitto.ts";
import { waitFor } from "./support/wait.ts";

const TRACKS = 163;
const TOTALS = "SELECT sum(n), count(DISTINCT track) FROM fleet.tracks";

const simulatedPoints = (from, to) =>
  ndjson(
    range(from, to).map((i) => ({
      track_id: i % TRACKS,
      time: new Date(Date.UTC(2026, 0, 1) + i * 1000),
      latitude: 45.8 + Math.sin(i) / 100,
      longitude: 15.9 + Math.cos(i) / 100,
    })),
  );

function startGateway(folder, broker) {
  folder.write(
    "gateway.toml",
    `id = "truck-17"
schema = """CREATE TABLE IF NOT EXISTS st.point
  (track_id i32, time ts, latitude f64, longitude f64)"""
[mqtt]
brokers = ["${broker.url}"]
[[input]]
table = "st.point"
file = "points.ndjson"
[[report]]
name = "tracks"
on = "st.point"
sql = "SELECT track_id AS track, count(*) AS n FROM st.point GROUP BY track_id"
`,
  );
  return spawnDeno("gateway/main.ts", [folder.path("gateway.toml")]);
}

async function startCounting(folder, broker) {
  const edge = await startEdge(folder, broker), { query } = edge;
  const totalsAt = (count) =>
    waitFor(`${count} points`, async () => {
      const totals = (await query(TOTALS))?.[0];
      return totals?.[0] >= count && totals;
    });
  return { ...edge, totalsAt };
}

Deno.test("points in a file reach the edge as reports, through Mosquitto", {
  ignore: !hasMosquitto,
}, async () => {
  using folder = tempFolder();
  await using broker = await startMosquitto();
  await using edge = await startCounting(folder, broker);
  await using watcher = spawn("mosquitto_sub", [
    ...["-V", "5", "-q", "1", "-h", "127.0.0.1", "-p", String(broker.port)],
    ...["-t", "msql/#"],
  ]);
  const watched = () =>
    watcher.printed.stdout.split("\n").slice(0, -1).map((l) => JSON.parse(l));
  await using gateway = startGateway(folder, broker);
  await waitFor("the status", () => watched().some(({ online }) => online));

  for (const [from, to] of [[0, 1], [1, 6000], [6000, 18_107]]) {
    folder.append("points.ndjson", simulatedPoints(from, to));
    await edge.totalsAt(to);
  }
  assert.equal((await gateway.kill("SIGTERM")).code, 0);
  await waitFor("the goodbye", () => watched().at(-1).online === false);
  assert.deepEqual(await edge.query(TOTALS), [[18_107, TRACKS]]);

  const reports = watched().filter(({ report }) => report === "tracks");
  assert.deepEqual(reports.map(({ seq }) => seq), range(1, reports.length + 1));
  assert.deepEqual(
    await edge.query("SELECT * FROM fleet.tracks"),
    reports.flatMap(({ gateway, start, end, rows }) =>
      rows.map((row) => [gateway, start, end, ...row])
    ),
  );
});
