import { parseBrokers } from "../../src/mqtt/link/broker_address.ts";
import { assert } from "../support/assert.ts";
import { connected, simulate, text, track } from "./support/scripted_broker.ts";

Deno.test("broker addresses take their usual forms", () => {
  const list = " host , mqtt://[::1]:1884/, MQTT://u:p@10.0.0.1, [::1]";
  assert.deepEqual(
    parseBrokers(list, ["mqtt"]).map(({ host, port }) => [host, port]),
    [
      ["host", 1883],
      ["::1", 1884],
      ["10.0.0.1", 1883],
      ["::1", 1883],
    ],
  );
});

Deno.test("a bad address is refused without showing its password", () => {
  const entries = [
    "",
    "a b",
    "a:0",
    "a:99999",
    "http://a",
    "mqtt://",
    "mqtt://u:secret@a:port",
    "mqtt://u:1/secret@a",
    "mqtt://u:secret%@a",
    "mqtt://u:secret#@a",
    "mqtt://u:secret",
    "mqtt://a?password=secret",
  ];
  for (const entry of entries) {
    assert.throws(
      () => parseBrokers([entry], ["mqtt"]),
      ({ code, message }) =>
        code === "invalid_argument" && !message.includes("secret"),
      entry,
    );
  }
});

Deno.test("a wrong option is refused by name", async () => {
  const cases = [
    [{ brokers: [] }, "invalid_argument", /brokers/],
    [
      { brokers: ["mqtts://a"] },
      "unsupported",
      /mqtts:\/\/ is not supported; use mqtt:\/\//,
    ],
    [{ brokers: ["ws://a/mqtt"] }, "unsupported", /ws:/],
    [{ keepalive: 5 }, "invalid_argument", /"keepalive" is not supported/],
    [
      { keepAlive: 65_536 },
      "invalid_argument",
      /keepAlive .* 0 to 65535, not 65536/,
    ],
    [{ sessionExpiry: NaN }, "invalid_argument", /sessionExpiry/],
    [{ backoff: { initialMs: 0 } }, "invalid_argument", /initialMs/],
    [
      { credentials: "secret" },
      "invalid_argument",
      /credentials must be a function/,
    ],
    [
      { authenticator: { method: "m" } },
      "invalid_argument",
      /authenticator.authenticate/,
    ],
    [{ logger: { drop: true } }, "invalid_argument", /logger.drop/],
    [
      { properties: { contentType: "t" } },
      "malformed_packet",
      /connect properties/,
    ],
    [{ clientId: 7 }, "invalid_argument", /clientId/],
    [{ manualAck: "yes" }, "invalid_argument", /manualAck/],
    [{ will: { topic: "a/#", payload: "" } }, "invalid_topic", /Will's topic/],
    [
      { will: { topic: "a", payload: "x".repeat(65_536) } },
      "invalid_argument",
      /Will's payload/,
    ],
  ];
  for (const [options, code, message] of cases) {
    await assert.rejects(simulate(options), {
      name: "MqttError",
      code,
      message,
    });
  }
});

Deno.test("a wrong call is refused, and nothing is written", async () => {
  await using s = await connected();
  const { client } = s;
  const withProperties = (properties, payload = "") =>
    client.publish("t", payload, { properties });
  const calls = {
    invalid_topic: [
      ...[
        "",
        "a/+",
        "#",
        "a\0",
        "a\u0085",
        "\ud800",
        "\uffff",
        "é".repeat(32_768),
        7,
      ]
        .map((topic) => client.publish(topic, "")),
      ...[
        [],
        "",
        "a#",
        "#/a",
        "a/b+",
        "+a",
        "$share/g",
        "$share//a",
        "$share/+/a",
        "$share/g/",
      ]
        .flatMap((
          filter,
        ) => [client.subscribe(filter), client.unsubscribe(filter)]),
      client.publish("", "", { properties: { topicAlias: 1 } }),
    ],
    invalid_argument: [
      client.publish("t", { not: "bytes" }),
      client.publish("t", "\ud800"),
      client.publish("t", "", null),
      client.publish("t", "", { qos: 3 }),
      client.publish("t", "", { retained: true }),
      client.publish("t", "", { signal: 1000 }),
      client.subscribe("$share/g/a", { noLocal: true }),
      client.subscribe("a", { retainHandling: 3 }),
      client.drain({ timeout: 1 }),
      client.disconnect({ properties: { sessionExpiryInterval: 1 } }),
    ],
    malformed_packet: [
      withProperties({ responseTopic: "a/#" }),
      withProperties({ messageExpiryInterval: 1.5 }),
      withProperties({ contentType: "a\nb" }),
      withProperties({ correlationData: new Uint8Array(65_536) }),
      withProperties({ userProperties: { a: "b" } }),
      withProperties({ userProperties: [["a", 1]] }),
      withProperties({ subscriptionIdentifier: 1 }),
      withProperties({ topicAlias: 0 }),
      withProperties({ payloadFormatIndicator: true }, Uint8Array.of(0xff)),
      client.disconnect({ properties: { serverReference: "b" } }),
      client.reauthenticate({ properties: { reasonString: "\0" } }),
      client.subscribe("a", { properties: { subscriptionIdentifier: 0 } }),
    ],
  };
  const tracked = Object.entries(calls).map((
    [code, list],
  ) => [code, list.map(track)]);
  assert.deepEqual(await s.link.lines(), []);
  for (const [code, list] of tracked) {
    assert.deepEqual(list.map(({ outcome }) => outcome), list.map(() => code));
  }
});

Deno.test("unusual but legal calls go through", async () => {
  await using s = await connected();
  const payload = "line\n".repeat(20_000);
  const properties = {
    payloadFormatIndicator: true,
    userProperties: [],
    contentType: undefined,
  };
  await s.client.publish("þÿ仿😀/ /", payload, { properties });
  const [sent] = await s.link.take();
  assert.deepEqual([sent.topic, text(sent.payload)], ["þÿ仿😀/ /", payload]);
  const filters = ["#", "+", "/", "+/+/#", "a//b", "$share/g/#", "$SYS/#"];
  track(s.client.subscribe(filters));
  assert.deepEqual(await s.link.lines(), [`subscribe ${filters}`]);
});
