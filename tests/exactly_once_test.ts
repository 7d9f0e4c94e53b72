// Readings flow in by file, MQTT and HTTP while the gateway and the collector are
// killed and their links are cut and muted. MSQL_FAULTS sets how many times.
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { MqttClient } from "../src/mqtt/mod.ts";
import { ndjson, range, spawnDeno, tempFolder } from "./gateway/support.ts";
import { listen } from "./mqtt/support/cutting_proxy.ts";
import { seeded } from "./storage/support.ts";
import { assert } from "./support/assert.ts";
import { startEdge } from "./support/edge.ts";
import { freePort, hasMosquitto, startMosquitto } from "./support/mosquitto.ts";
import { waitFor } from "./support/wait.ts";

const FAULTS = Number(Deno.env.get("MSQL_FAULTS") ?? 20);
/** Past the longest backoff. */
const PATIENCE_MS = 90_000;

const TOTALS = `SELECT way, sum(readings), sum(total) FROM fleet.totals
  GROUP BY way ORDER BY way`;

const configOf = (brokerUrl, port) =>
  `id = "truck-17"
schema = "CREATE TABLE IF NOT EXISTS reading (way symbol, n i64)"
[mqtt]
brokers = ["${brokerUrl}"]
keep_alive = "1s"
[[input]]
table = "reading"
file = "readings.ndjson"
[[input]]
table = "reading"
topic = "sensor"
[[input]]
table = "reading"
listen = "127.0.0.1:${port}"
[[report]]
name = "totals"
on = "reading"
sql = "SELECT way, count(*) AS readings, sum(n) AS total FROM reading GROUP BY way"
`;

/** A muted connection drops all that it is sent, until it is cut or closed. */
async function startLink({ port }) {
  const muted = new WeakSet();
  const link = await listen((near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    far.on("error", () => {});
    for (const [from, to] of [[near, far], [far, near]]) {
      from.on("data", (chunk) => muted.has(near) || to.write(chunk));
      from.on("close", () => to.destroy());
    }
  });
  return Object.assign(link, {
    cut: () => link.sockets.forEach((socket) => socket.destroy()),
    mute: () => link.sockets.forEach((socket) => muted.add(socket)),
  });
}

/** Each resolves once its readings are with the gateway or on their way for sure. */
function waysIn(folder, sensor, port) {
  return {
    async file(readings) {
      const text = ndjson(readings), half = text.length >> 1;
      folder.append("readings.ndjson", text.slice(0, half));
      await sleep(2);
      folder.append("readings.ndjson", text.slice(half));
    },
    http(readings) {
      const headers = { "Idempotency-Key": `${readings[0].n}` };
      const post = () =>
        fetch(`http://127.0.0.1:${port}`, {
          method: "POST",
          headers,
          body: ndjson(readings),
        })
          .then(async (response) => await response.text() && response.ok)
          .catch(() => false);
      return waitFor("a post to be taken", post, PATIENCE_MS);
    },
    mqtt: (readings) =>
      Promise.all(
        readings.map((reading) =>
          sensor.publish("sensor", JSON.stringify(reading), { qos: 1 })
        ),
      ),
  };
}

/** Sends 1, 2, 3… until stopped, and gives the totals that the edge must have. */
async function feed(way, send, signal) {
  let count = 0;
  while (!signal.aborted) {
    await send(range(count + 1, (count += 5) + 1).map((n) => ({ way, n })));
    await sleep(20);
  }
  return [way, count, count * (count + 1) / 2];
}

Deno.test("each reading counts once at the edge, whatever is killed or cut", {
  ignore: !hasMosquitto,
}, async () => {
  const random = seeded(Number(Deno.env.get("MSQL_FAULTS_SEED") ?? 1));
  using folder = tempFolder();
  await using broker = await startMosquitto();
  await using uplink = await startLink(broker);
  await using downlink = await startLink(broker);
  await using sensor = new MqttClient({ brokers: broker.url });
  await using processes = new AsyncDisposableStack();
  const port = freePort();
  folder.write("gateway.toml", configOf(uplink.url, port));
  const startGateway = () =>
    processes.use(spawnDeno("gateway/main.ts", [folder.path("gateway.toml")]));
  let edge = processes.use(await startEdge(folder, downlink));
  let gateway = startGateway();
  const totals = async () => await edge.query(TOTALS) ?? [];

  // The broker keeps a sensor's messages only once the gateway has subscribed.
  await waitFor("the gateway's subscription", async () => {
    const { reasonCode } = await sensor.publish("sensor", "", { qos: 1 });
    return reasonCode === 0;
  }, PATIENCE_MS);
  const stopping = new AbortController();
  const feeding = Promise.all(
    Object.entries(waysIn(folder, sensor, port))
      .map(([way, send]) => feed(way, send, stopping.signal)),
  );
  processes.defer(() => stopping.abort());

  const faults = {
    async killGateway() {
      await gateway.kill("SIGKILL");
      gateway = startGateway();
    },
    async killCollector() {
      await edge.kill("SIGKILL");
      edge = processes.use(await startEdge(folder, downlink));
    },
    cutUplink: uplink.cut,
    muteUplink: uplink.mute,
    // The collector would take a minute and a half to notice by itself.
    async muteDownlink() {
      downlink.mute();
      await sleep(300 * random());
      downlink.cut();
    },
  };
  const kinds = [...Object.values(faults), faults.killGateway];
  for (let fault = 0; fault < FAULTS; fault++) {
    // Mostly into flowing readings, and otherwise into the last fault's recovery.
    if (random() < 0.7) {
      const before = String(await totals());
      const moved = async () => String(await totals()) !== before;
      await waitFor("readings to flow", moved, PATIENCE_MS);
    }
    await sleep(200 * random());
    await kinds[Math.floor(random() * kinds.length)]();
  }

  stopping.abort();
  const fed = await feeding;
  await waitFor("every reading", async () => {
    const rows = await totals();
    return fed.every(([, count], i) => rows[i]?.[1] >= count);
  }, PATIENCE_MS);
  assert.deepEqual(await totals(), fed);
  const { gateways } = await edge.get("/v1/fleet");
  assert.deepEqual(gateways.map(({ gaps }) => gaps), [0]);
});
