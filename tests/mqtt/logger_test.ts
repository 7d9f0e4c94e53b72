import { Buffer } from "node:buffer";
import { PortableClient } from "../../src/mqtt/client.ts";
import { HOOKS } from "../../src/mqtt/logger.ts";
import { stockLogger } from "../../src/mqtt/stock_logger.ts";
import { assert } from "../support/assert.ts";
import { simulate, track } from "./support/scripted_broker.ts";
import { settle } from "./support/simulated_clock.ts";

/** A life with a failed attempt, an eviction, a lost session and a goodbye. */
async function live(logger) {
  await using s = await simulate({
    brokers: ["down", "mqtt://ann:secret@a"],
    authenticator: { method: "m", authenticate: () => "secret" },
    logger,
  });
  await s.link.connack({
    properties: {
      authenticationMethod: "m",
      authenticationData: Buffer.from("secret"),
    },
  });
  track(s.client.publish("t", "secret", { qos: 2 }));
  await s.link.take();
  const properties = { reasonString: "a\nmqtt info: \x1b[2J\u202e\u2028" };
  await s.link.send({ cmd: "disconnect", reasonCode: 0x8e, properties });
  await s.reconnect({ sessionPresent: false });
  track(s.client.disconnect());
  await s.link.hangUp();
}

async function linesAt(level) {
  const lines = [];
  await live(stockLogger(level, (line) => lines.push(line)));
  return lines;
}

Deno.test("the stock logger tells a client's life, with the broker's text escaped", async () => {
  const failure =
    "mqtt error: cannot connect to mqtt://down:1883: connection refused";
  const accepted =
    "mqtt info: mqtt://a:1883 accepted the connection, new session";
  assert.deepEqual(await linesAt(undefined), [
    failure,
    accepted,
    String
      .raw`mqtt warning: the broker disconnected: session taken over ("a\nmqtt info: \u001b[2J\u{202e}\u{2028}")`,
    "mqtt info: attempt 1 follows in 1000 ms",
    failure,
    accepted,
    "mqtt info: unanswered calls to resend: 1",
    "mqtt warning: the broker lost the session; QoS 2 publishes under way (1) may arrive twice or not at all",
    "mqtt info: disconnecting: the client was disconnected",
  ]);
  assert.deepEqual(await linesAt("error"), [failure, failure]);
});

Deno.test("even at debug, no secret is logged", async () => {
  const log = (await linesAt("debug")).join("\n");
  assert.match(log, /name lookup for mqtt:..a.*\n.*TCP connect for mqtt:..a/);
  assert.doesNotMatch(log, /secret|authenticationData|\u202e/);
});

Deno.test("a hook that fails does no harm", async () => {
  const called = new Set();
  await live(Object.fromEntries(HOOKS.map((hook) => [hook, () => {
    called.add(hook);
    throw new Error("broken");
  }])));
  assert.deepEqual(HOOKS.filter((hook) => !called.has(hook)), [
    "tlsHandshake",
    "webSocketHandshake",
  ]);
});

Deno.test("a failure is told to the hook of the layer that failed", async () => {
  const layers = ["tcpConnect", "tlsHandshake", "webSocketHandshake"];
  for (const failing of layers.keys()) {
    const told = [];
    const logger = Object.fromEntries(
      layers.map((
        hook,
      ) => [hook, ({ error }) => told.push(error?.message ?? hook)]),
    );
    const wss = (_broker, _signal, onLayer) => {
      layers.slice(0, failing).forEach(() => onLayer());
      return Promise.reject(new Error("failed"));
    };
    await using _client = new PortableClient({ brokers: "wss://a", logger }, {
      transports: { wss },
    });
    await settle();
    assert.deepEqual(told, [...layers.slice(0, failing), "failed"]);
  }
});
