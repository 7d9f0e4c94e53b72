import { assert } from "../support/assert.ts";
import { connected, simulate, text, track } from "./support/scripted_broker.ts";

Deno.test("CONNECT carries the options", async () => {
  await using s = await simulate({
    keepAlive: 30,
    sessionExpiry: 3600,
    username: "ann",
    password: "pässword",
    will: {
      topic: "w",
      payload: "gone",
      qos: 1,
      retain: true,
      properties: { willDelayInterval: 5 },
    },
  });
  const connect = await s.link.connack();
  assert.deepEqual(
    [
      connect.protocolVersion,
      connect.clientId,
      connect.clean,
      connect.keepalive,
    ],
    [5, "test", false, 30],
  );
  assert.deepEqual([connect.username, text(connect.password)], [
    "ann",
    "pässword",
  ]);
  assert.deepEqual(connect.properties, {
    sessionExpiryInterval: 3600,
    receiveMaximum: 8192,
    maximumPacketSize: 65536,
  });
  assert.deepEqual({ ...connect.will, payload: text(connect.will.payload) }, {
    topic: "w",
    payload: "gone",
    qos: 1,
    retain: true,
    properties: { willDelayInterval: 5 },
  });
  assert.deepEqual(s.states, ["connecting", "connected"]);
});

Deno.test("credentials in an address are used but never shown", async () => {
  await using s = await simulate({ brokers: "mqtt://ann:p%40ss,word@a:1884" });
  assert.equal(s.client.broker, "mqtt://a:1884");
  const connect = await s.link.connack({ reasonCode: 0x86 });
  assert.deepEqual([connect.username, text(connect.password)], [
    "ann",
    "p@ss,word",
  ]);
  assert.equal(
    s.client.lastError.message,
    "mqtt://a:1884 refused the connection: bad user name or password",
  );
});

Deno.test("an assigned id is kept, and only the first start is clean", async () => {
  await using s = await simulate({ clientId: undefined });
  const first = await s.link.connack({
    properties: { assignedClientIdentifier: "auto" },
  });
  const second = await s.reconnect();
  assert.deepEqual([first.clientId, first.clean], ["", true]);
  assert.deepEqual([second.clientId, second.clean], ["auto", false]);

  await using named = await simulate({ cleanStart: true });
  assert.equal((await named.link.connack()).clean, true);
  assert.equal((await named.reconnect()).clean, false);
});

Deno.test("waits double up to the limit, and the cause is visible", async () => {
  await using s = await simulate({ brokers: ["down"] });
  await s.clock.advance(50_000);
  assert.deepEqual(
    s.dials,
    [0, 1, 3, 7, 15, 31, 47].map((t) => `down@${t * 1000}`),
  );
  assert.deepEqual([s.client.state, s.client.attempt], ["waiting", 7]);
  assert.ok(s.client.retryAt instanceof Date);
  assert.equal(s.client.lastError.code, "connect_failed");
  assert.equal(
    s.client.lastError.message,
    "cannot connect to mqtt://down:1883: connection refused",
  );
});

Deno.test("jitter moves a wait by up to half a second", async () => {
  for (const [random, at] of [[0, 500], [0.9999, 1500]]) {
    await using s = await simulate({ brokers: ["down"] }, () => random);
    await s.clock.advance(1500);
    assert.deepEqual(s.dials, ["down@0", `down@${at}`]);
  }
});

Deno.test("brokers are tried in turn, with a wait only after the last", async () => {
  await using s = await simulate({ brokers: "down, mute, a, b" });
  await s.clock.advance(5000);
  assert.equal(s.client.lastError.code, "connect_timeout");
  await s.link.connack();
  assert.deepEqual([s.client.attempt, s.client.lastError], [0, undefined]);
  await s.link.hangUp();
  await s.clock.advance(6000);
  assert.deepEqual(s.dials, [
    "down@0",
    "mute@0",
    "a@5000",
    "b@5000",
    "down@11000",
    "mute@11000",
  ]);
  assert.ok(s.links[1].closed, "a link with no CONNACK is closed");
});

Deno.test("shipped bug: two clients with one id do not evict each other without backoff", async () => {
  await using s = await connected();
  const waitAfter = async (lastingMs) => {
    await s.clock.advance(lastingMs);
    const evictedAt = s.clock.now();
    await s.link.send({ cmd: "disconnect", reasonCode: 0x8e });
    assert.equal(
      s.client.lastError.message,
      "the broker disconnected: session taken over",
    );
    await s.reconnect();
    return s.link.openedAt - evictedAt;
  };
  const waits = [];
  for (const lastingMs of [0, 100, 17_000, 29_000, 30_000]) {
    waits.push(await waitAfter(lastingMs));
  }
  assert.deepEqual(waits, [1000, 2000, 4000, 8000, 1000]);
});

for (const reasonCode of [0x86, 0x87, 0x8a, 0x8c]) {
  Deno.test(`denial ${reasonCode} from every broker stops the client`, async () => {
    await using s = await simulate({ brokers: ["a", "b"] });
    const calls = [
      track(s.client.publish("t", "")),
      track(s.client.messages().next()),
    ];
    await s.link.connack({ reasonCode });
    assert.equal(s.client.state, "connecting");
    await s.link.connack({ reasonCode });
    assert.deepEqual([s.client.state, s.client.lastError.reasonCode], [
      "stopped",
      reasonCode,
    ]);
    assert.deepEqual(calls.map((call) => call.outcome), [
      "access_denied",
      "access_denied",
    ]);
    await assert.rejects(s.client.subscribe("t"), { code: "access_denied" });
  });
}

Deno.test("shipped bug: a refusing CONNACK is retried, unless it is a final denial", async () => {
  const cases = [
    [{}, 0x88, "connection_refused"],
    [{}, 0x01, "connection_refused"],
    [{ retryDenied: true }, 0x86, "access_denied"],
    [{ brokers: ["down", "a"] }, 0x86, "access_denied"],
  ];
  for (const [options, reasonCode, code] of cases) {
    await using s = await simulate(options);
    for (const waitMs of [1000, 2000]) {
      await s.link.connack({ reasonCode });
      assert.deepEqual([s.client.state, s.client.lastError.code], [
        "waiting",
        code,
      ]);
      await s.clock.advance(waitMs);
    }
    await s.link.connack();
    assert.equal(s.client.state, "connected");
  }
});

Deno.test("a server reference is reported and not followed", async () => {
  await using s = await simulate();
  const properties = { serverReference: "b", reasonString: "moved\nhouse" };
  await s.link.connack({ reasonCode: 0x9d, properties });
  assert.equal(s.client.lastError.serverReference, "b");
  assert.match(s.client.lastError.message, /server moved \("moved\\nhouse"\)$/);
  await s.clock.advance(1000);
  assert.equal(s.link.host, "a");
});

Deno.test("a session that the client knows nothing of is left, unless it was asked for", async () => {
  await using s = await simulate();
  await s.link.connack({ sessionPresent: true });
  assert.deepEqual([s.link.closed, s.client.lastError.code], [
    true,
    "protocol_error",
  ]);
  assert.equal((await s.reconnect({ sessionPresent: false })).clean, true);
  assert.equal((await s.reconnect()).clean, false);
  assert.equal(s.client.state, "connected");

  for (const options of [{ sessionExpiry: 1 }, { cleanStart: false }]) {
    await using asked = await simulate(options);
    await asked.link.connack({ sessionPresent: true });
    assert.equal(asked.client.state, "connected");
  }
});
