import { MqttClient } from "../../src/mqtt/mod.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import { configWith, input, waitForRows } from "./input_support.ts";
import { ndjson, range, spawnDeno, startIn, tempFolder } from "./support.ts";

const test = (name, run) => Deno.test({ name, ignore: !hasMosquitto }, run);

const ON = "[remote]\nenabled = true\n";
const SLOW = "SELECT max(sin(x.n * y.n + z.n)) FROM a x, a y, a z";

/** A gateway that holds the rows 0 to `count` - 1, and has subscribed. */
async function gatewayOf(broker, id, count, remote) {
  const folder = tempFolder();
  folder.write("in", ndjson(range(0, count).map((n) => ({ n }))));
  const rest = input("a", 'file = "in"') + input("b", `topic = "${id}"`) +
    remote;
  const config = configWith(broker.url, rest, undefined, id);
  const { stop, log } = await startIn(folder, config);
  await log.waitFor("subscribed");
  await waitForRows(folder, "SELECT n FROM a", count);
  const dispose = () => stop().then(() => folder[Symbol.dispose]());
  return { folder, log, [Symbol.asyncDispose]: dispose };
}

async function askerOn(broker) {
  const client = new MqttClient({ brokers: [broker.url] });
  await client.subscribe(["msql/reply/#", "elsewhere"]);
  const replies = new Map();
  const text = (bytes) => new TextDecoder().decode(bytes);
  const reading = (async () => {
    for await (const { payload, properties } of client.messages()) {
      replies.set(text(properties.correlationData), JSON.parse(text(payload)));
    }
  })();
  const send = async (request, { to = "msql/reply/1", retain } = {}) => {
    const id = crypto.randomUUID();
    const correlationData = new TextEncoder().encode(id);
    const properties = { responseTopic: to, correlationData };
    const options = { qos: 1, retain, properties };
    await client.publish("msql/g1/query", JSON.stringify(request), options);
    return id;
  };
  const ask = async (request) => {
    const id = await send(request);
    return await waitFor("a reply", () => replies.get(id));
  };
  const dispose = () => client.disconnect().then(() => reading);
  return { client, replies, send, ask, [Symbol.asyncDispose]: dispose };
}

test("msql fleet merges the answers, and names a gateway that is deaf", async () => {
  await using broker = await startMosquitto();
  await using _g1 = await gatewayOf(broker, "g1", 3, ON);
  await using _g2 = await gatewayOf(broker, "g2", 5, ON);
  await using _g3 = await gatewayOf(broker, "g3", 7, "");
  await using fleet = spawnDeno("cli/main.ts", [
    ...["fleet", "--broker", broker.url, "--format", "csv", "--param", "low=1"],
    ...["--merge", "SELECT sum(k) AS total FROM replies"],
    "SELECT count(*) AS k FROM a WHERE n >= $low",
  ]);
  assert.equal((await fleet.exited).code, 0, fleet.printed.stderr);
  assert.match(fleet.printed.stdout, /^total\s+6\s+$/);
  assert.match(fleet.printed.stderr, /g3.*remote queries are off/);
});

test("a query cannot write, pass its limits, or be answered elsewhere", async () => {
  await using broker = await startMosquitto({
    config: ["max_packet_size 4000"],
  });
  await using asker = await askerOn(broker);
  await asker.send({ sql: "SELECT 1" }, { retain: true });
  const limits = 'timeout = "300ms"\nmax_memory = "1MiB"';
  await using _gateway = await gatewayOf(broker, "g1", 1000, ON + limits);
  await asker.send({ sql: "SELECT 2" }, { retain: true });
  await asker.send({ sql: "SELECT 3" }, { to: "elsewhere" });
  assert.deepEqual(
    await asker.ask({ sql: "SELECT n FROM a WHERE n = $1", params: [7] }),
    { gateway: "g1", columns: [{ name: "n", type: "i64" }], rows: [[7]] },
  );
  assert.equal(asker.replies.size, 1);
  assert.deepEqual((await asker.ask({ sql: "SELECT * FROM b" })).rows, []);
  const faults = [
    ["DELETE FROM a", "read_only", /only reading/],
    [7, "invalid_input", /"sql"/],
    [SLOW, "timeout", /300 ms/],
    ["SELECT n FROM a", "limit_exceeded", /more than 39\d\d bytes/],
    [
      "SELECT count(DISTINCT x.n * 1000 + y.n) FROM a x, a y",
      "limit_exceeded",
      /memory/,
    ],
  ];
  for (const [sql, code, pattern] of faults) {
    const reply = await asker.ask({ sql });
    assert.deepEqual([reply.gateway, reply.code], ["g1", code]);
    assert.match(reply.error, pattern);
  }
});

test("behind slow queries a gateway says it is busy, and stores on", async () => {
  await using broker = await startMosquitto();
  await using asker = await askerOn(broker);
  await using gateway = await gatewayOf(
    broker,
    "g1",
    1000,
    `${ON}timeout = "1h"`,
  );
  for (const _ of range(0, 17)) await asker.send({ sql: SLOW });
  assert.equal((await asker.ask({ sql: "SELECT 1" })).code, "busy");
  await asker.client.publish("g1", '{"n": 1}', { qos: 1 });
  assert.deepEqual(await waitForRows(gateway.folder, "SELECT n FROM b"), [[1]]);
});
