import { connect } from "node:net";
import { MqttClient } from "../../src/mqtt/mod.ts";
import { cuttingProxy, listen } from "../mqtt/support/cutting_proxy.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import { configWith, input, rowsIn, waitForRows } from "./input_support.ts";
import {
  listen as hear,
  noBroker,
  range,
  spawnDeno,
  startIn,
  tempFolder,
} from "./support.ts";

const test = (name, run) =>
  Deno.test({ name, ignore: !hasMosquitto }, async () => {
    await using broker = await startMosquitto();
    using folder = tempFolder();
    await using sensor = new MqttClient({ brokers: [broker.url] });
    const send = (topic, body, options) =>
      sensor.publish(
        topic,
        typeof body === "string" ? body : JSON.stringify(body),
        { qos: 1, ...options },
      );
    const start = async (inputs, url = broker.url, schema = undefined) => {
      const gateway = await startIn(folder, configWith(url, inputs, schema));
      const filters = new Set(inputs.match(/^topic = .*/gm)).size;
      const count = () => gateway.log.all("subscribed").length;
      await waitFor("subscriptions", () => count() === filters);
      return gateway;
    };
    const ns = async (table) =>
      (await rowsIn(folder, `SELECT n FROM ${table} ORDER BY n`)).flat();
    /** Messages keep their order, so all before this one have been stored. */
    const finish = async (topic, n = 99) => {
      await send(topic, { n });
      await waitForRows(folder, `SELECT n FROM a WHERE n = ${n}`);
    };
    await run({ broker, folder, send, start, ns, finish });
  });

const onTopic = (table, filter, ...keys) =>
  input(table, `topic = "${filter}"`, ...keys);

/** Relays to a broker, and can lose all that goes one way. */
async function lossyProxy(port) {
  const proxy = await listen((near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    far.on("error", () => {});
    near.on("data", (data) => proxy.loses === "up" || far.write(data));
    far.on("data", (data) => proxy.loses === "down" || near.write(data));
    near.on("close", () => far.destroy());
    far.on("close", () => near.destroy());
  });
  proxy.cut = () => {
    for (const socket of proxy.sockets) socket.destroy();
    proxy.loses = undefined;
  };
  return proxy;
}

test("a lost PUBACK doubles nothing, and equal readings all count", async (t) => {
  await using proxy = await lossyProxy(t.broker.port);
  const sendTwins = (n) => Promise.all([1, 2].map(() => t.send("s", { n })));
  {
    await using _gateway = await t.start(onTopic("a", "s"), proxy.url);
    proxy.loses = "up";
    await sendTwins(1);
    await waitForRows(t.folder, "SELECT n FROM a", 2);
    proxy.loses = "down"; // These are first seen with DUP set.
    await sendTwins(1);
    proxy.cut();
    await t.finish("s", 50);
    proxy.loses = "up";
    await sendTwins(2);
    await waitForRows(t.folder, "SELECT n FROM a WHERE n = 2", 2);
  }
  proxy.cut();
  await using _gateway = await t.start(onTopic("a", "s"), proxy.url);
  await t.finish("s");
  assert.deepEqual(await t.ns("a"), [1, 1, 1, 1, 2, 2, 50, 99]);

  using kv = await Deno.openKv(t.folder.path("gateway.db"));
  const notes = () => kv.list({ prefix: ["gateway", "repeats"] }).next();
  await waitFor("the notes to go", async () => (await notes()).done);
});

test("kills and cuts in a stream of near-equal readings change no total", async (t) => {
  let budget = 20_000;
  const next = () => ({ bytes: budget = budget * 3 + 7 });
  await using proxy = await cuttingProxy(t.broker.port, next);
  await (await t.start(onTopic("a", "s"))).stop();
  t.folder.write("gateway.toml", configWith(proxy.url, onTopic("a", "s")));
  const count = async () =>
    (await rowsIn(t.folder, "SELECT count(*) FROM a"))[0][0];
  for (const _ of range(0, 4)) {
    await Promise.all(range(0, 6000).map((i) => t.send("s", { n: i % 3 })));
    const before = await count();
    await using _killed = spawnDeno("gateway/main.ts", [
      t.folder.path("gateway.toml"),
    ]);
    await waitFor("progress", async () => await count() > before);
  }
  await using _gateway = await t.start(onTopic("a", "s"), proxy.url);
  await t.finish("s");
  assert.ok(proxy.faults.cuts > 0);
  assert.deepEqual(
    await rowsIn(t.folder, "SELECT n, count(*) FROM a GROUP BY n ORDER BY n"),
    [[0, 8000], [1, 8000], [2, 8000], [99, 1]],
  );
});

test("a retained message counts once, and the session waits", async (t) => {
  await t.send("s", { n: 1 }, { retain: true });
  {
    await using _gateway = await t.start(onTopic("a", "s"));
    await t.send("s", { n: 2 }, { retain: true });
    await t.finish("s", 3);
  }
  await t.send("s", { n: 4 });
  await using gateway = await t.start(onTopic("a", "s"));
  await t.finish("s", 5);
  // Taking the session over with a clean start makes the broker forget it.
  const options = { clientId: "msql-g1", cleanStart: true };
  const usurper = new MqttClient({ brokers: [t.broker.url], ...options });
  await waitFor("a takeover", () => usurper.state === "connected");
  await usurper.disconnect();
  await waitFor("a return", () => gateway.log.all("connected").length > 1);
  await waitFor("a subscriber", async () => {
    return (await t.send("s", "")).reasonCode === 0;
  });
  await t.finish("s");
  assert.deepEqual(await t.ns("a"), [1, 2, 3, 4, 5, 99]);
});

test("overlapping filters get a message once each, and edits lose none", async (t) => {
  {
    await using _gateway = await t.start(
      onTopic("a", "s/+") + onTopic("b", "s/x") + onTopic("b", "old"),
    );
    await t.send("s/x", { n: 1 });
    await t.finish("s/y", 2);
  }
  await t.send("s/x", { n: 3 });
  await t.send("old", { n: 4 });
  {
    await using _gateway = await t.start(
      onTopic("a", "s/#") + onTopic("b", "s/x"),
    );
    await t.send("s/x", { n: 5 });
    await t.finish("s/y/z");
  }
  assert.deepEqual(await t.ns("a"), [1, 2, 3, 5, 99]);
  assert.deepEqual(await t.ns("b"), [1, 3, 5]);
  const isHeld = async (topic) => (await t.send(topic, "")).reasonCode === 0;
  assert.deepEqual([await isHeld("old"), await isHeld("s/x")], [false, true]);

  await using gateway = await t.start("");
  await gateway.log.waitFor("connected");
  assert.equal(await isHeld("s/x"), false);
});

test("topic levels and bare values are mapped, and a bad message is kept", async (t) => {
  const columns = '{ note = "$topic[1]", n = "$payload", t = "$arrival" }';
  const began = new Date().toISOString();
  await using _gateway = await t.start(
    onTopic("a", "s") + onTopic("b", "room/+/n", `columns = ${columns}`),
  );
  await t.send("room/hall/n", "21\0");
  await t.send("room/attic/n", "warm");
  await t.send("s", '[\n  {"n": 1},\n  {"n": 2}\n]');
  await t.send("s", '[\n  {"n": 7},\n  {"n": 8}');
  await t.send("s", "x".repeat(9 << 20));
  await t.finish("s");
  assert.deepEqual(await t.ns("a"), [1, 2, 99]);
  assert.deepEqual(
    await rowsIn(t.folder, `SELECT n, note, t >= ts '${began}' FROM b`),
    [[21, "hall", true]],
  );
  assert.deepEqual(
    await rowsIn(t.folder, "SELECT source, length(text) FROM gateway.rejects"),
    [["room/attic/n", 4], ["s", 20], ["s", 1000]],
  );
});

test("another broker has its own credentials, and needs no uplink", async (t) => {
  await using local = await startMosquitto({ users: { pi: "secret" } });
  const access = { username: "pi", password: "secret" };
  await using sensor = new MqttClient({ brokers: [local.url], ...access });
  const keys = Object.entries({ broker: local.url, ...access })
    .map(([key, value]) => `${key} = "${value}"`);
  await using gateway = await t.start(onTopic("a", "s", ...keys), noBroker());
  await sensor.publish("s", '{"n": 1}');
  assert.deepEqual(await waitForRows(t.folder, "SELECT n FROM a"), [[1]]);
  assert.doesNotMatch(JSON.stringify(gateway.log.lines), /secret/);
});

test("a wide filter does not feed a gateway what it publishes", async (t) => {
  const report = `[[report]]\nname = "r"\non = "a"\nsql = "SELECT n FROM a"`;
  await using edge = await hear(t.broker.url);
  await using _gateway = await t.start(onTopic("a", "#") + report);
  await t.finish("s", 1);
  await edge.waitForRows("r", 1);
  await t.finish("s", 2);
  assert.deepEqual(
    await rowsIn(t.folder, "SELECT source FROM gateway.rejects"),
    [],
  );
});
