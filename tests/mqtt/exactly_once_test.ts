import * as fc from "fast-check";
import { assert } from "../support/assert.ts";
import {
  ack,
  connected,
  grantFor,
  message,
  read,
  track,
} from "./support/scripted_broker.ts";

const qos2 = { qos: 2 };
const FORGOTTEN = { sessionPresent: false };
const inbound = (topic, id, fields) =>
  message(topic, id, { qos: 2, ...fields });

async function delivered({ client }) {
  client.cancel();
  return (await Array.fromAsync(client.messages())).map(({ topic }) => topic);
}

Deno.test("QoS 2 holds its quota until PUBCOMP, and tells what PUBREC said", async () => {
  await using s = await connected({}, { receiveMaximum: 1 });
  const [first] = ["a", "b"].map((t) => track(s.client.publish(t, "", qos2)));
  await s.link.take();
  await s.link.send(ack("pubcomp", 1), ack("puback", 1), ack("pubrec", 9));
  await s.link.send(ack("pubrec", 1, 0x10), ack("pubrec", 1));
  assert.deepEqual([await s.link.lines(), first.outcome], [
    ["pubrel 1"],
    "pending",
  ]);
  await s.link.send(ack("pubcomp", 1, 0, { reasonString: "done" }));
  assert.equal(first.value.reason, 'no matching subscribers ("done")');
  assert.deepEqual(await s.link.lines(), ["publish b"]);
});

Deno.test("shipped bug: PUBLISH is not resent after PUBREL", async () => {
  await using s = await connected();
  const call = track(s.client.publish("t", "", qos2));
  await s.link.grant();
  for (let round = 0; round < 3; round++) {
    assert.deepEqual(await s.link.lines(), ["pubrel 1"]);
    await s.reconnect();
  }
  await s.link.send(ack("pubcomp", 1, 0x92));
  assert.equal(call.value.ok, true, "the first PUBCOMP was lost, no more");
});

Deno.test("PUBRELs are resent first and wait for no quota, then subscriptions, then publishes", async () => {
  await using s = await connected();
  for (const [topic, qos] of [["a", 1], ["b", 2], ["c", 2], ["d", 2]]) {
    track(s.client.publish(topic, "", { qos }));
  }
  await s.link.take();
  await s.link.send(ack("pubrec", 2), ack("pubrec", 3));
  track(s.client.unsubscribe("u"));
  track(s.client.subscribe("s"));
  await s.reconnect({
    sessionPresent: true,
    properties: { receiveMaximum: 1 },
  });
  assert.deepEqual(await s.link.lines(), [
    "pubrel 2",
    "pubrel 3",
    "unsubscribe u",
    "subscribe s",
  ]);
  await s.reconnect();
  assert.deepEqual((await s.link.lines()).slice(4), [
    "publish a dup",
    "publish d dup",
  ]);
});

Deno.test("a lost session ends what was accepted, sends the rest as new, and says so", async () => {
  await using s = await connected();
  const [accepted] = ["a", "b"].map((t) =>
    track(s.client.publish(t, "", qos2))
  );
  await s.link.take();
  await s.link.send(ack("pubrec", 1));
  await s.reconnect(FORGOTTEN);
  assert.deepEqual([await s.link.lines(), accepted.value.ok], [
    ["publish b"],
    true,
  ]);
  assert.match(s.client.lastWarning.message, /QoS 2 .*\(2\) may arrive twice/);
});

const GIVING_UP = {
  "aborted while sent": (s, controller) => (controller.abort(), s.reconnect()),
  async "aborted while offline"(s, controller) {
    await s.link.hangUp();
    controller.abort();
    await s.reconnect();
  },
  "ruled out by new limits": (s) =>
    s.reconnect({ sessionPresent: true, properties: { maximumQoS: 1 } }),
  "cut off by a restart": (
    s,
  ) => (s.client.cancel(), s.client.start(), s.reconnect()),
};

for (const [name, giveUp] of Object.entries(GIVING_UP)) {
  Deno.test(`a QoS 2 publish ${name} frees its identifier at the broker`, async () => {
    await using s = await connected();
    const controller = new AbortController();
    const call = track(
      s.client.publish("t", "", { qos: 2, signal: controller.signal }),
    );
    await s.link.take();
    await giveUp(s, controller);
    assert.deepEqual([await s.link.lines(), call.error.name], [
      ["pubrel 1"],
      "MqttError",
    ]);
    await s.link.send(ack("pubcomp", 1));
    await s.reconnect();
    assert.deepEqual(await s.link.lines(), []);
  });
}

Deno.test("shipped bug: a QoS 2 message repeated before PUBREL is delivered once", async () => {
  await using s = await connected();
  await s.link.send(inbound("a", 7), inbound("a", 7, { dup: true }));
  assert.deepEqual(await s.link.lines(), ["pubrec 7", "pubrec 7"]);
  await s.reconnect();
  await s.link.send(
    inbound("a", 7, { dup: true }),
    ack("pubrel", 7),
    ack("pubrel", 7),
  );
  assert.deepEqual(await s.link.lines(), [
    "pubrec 7",
    "pubcomp 7",
    "pubcomp 7 0x92",
  ]);
  await s.link.send(inbound("b", 7));
  await s.reconnect(FORGOTTEN);
  await s.link.send(inbound("c", 7));
  assert.deepEqual(await delivered(s), ["a", "b", "c"]);
});

Deno.test("with manualAck, PUBREC waits for ack(), even across a reconnection", async () => {
  await using s = await connected({ manualAck: true });
  await s.link.send(inbound("a", 1), inbound("b", 2));
  const [a, b] = await read(s.client, 2);
  await s.reconnect();
  a.ack();
  assert.deepEqual(await s.link.lines(), []);
  await s.link.send(
    inbound("a", 1, { dup: true }),
    inbound("b", 2, { dup: true }),
  );
  assert.deepEqual(await s.link.lines(), ["pubrec 1"]);
  await s.link.send(ack("pubrel", 1));
  assert.deepEqual(await s.link.lines(), ["pubcomp 1"]);
  b.ack({ reasonCode: 0x99 });
  assert.deepEqual(await s.link.lines(), ["pubrec 2 0x99"]);
  await s.link.send(inbound("new", 2));
  await s.clock.advance(30_000);
  assert.deepEqual([s.links.length, await delivered(s)], [2, ["new"]]);
});

Deno.test("a pause for a full inbox is not taken for a lost PUBREL", async () => {
  await using s = await connected({ maxInboxBytes: 2000, keepAlive: 0 });
  await s.link.send(
    inbound("a", 1),
    message("big", 0, { payload: "x".repeat(2000) }),
  );
  await s.clock.advance(100_000);
  await read(s.client, 2);
  await s.clock.advance(19_999);
  assert.deepEqual(await s.link.lines(), ["pubrec 1"]);
  await s.clock.advance(1);
  assert.deepEqual(await s.link.lines(), ["disconnect 0x80"]);
});

Deno.test("under any cuts, QoS 2 arrives once and in order, both ways", async () => {
  const step = fc.constantFrom(
    "publish",
    "offer",
    "hear",
    "hear",
    "answer",
    "answer",
    "cut",
  );
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 30, maxLength: 60 }),
    async (steps) => {
      const connack = {
        sessionPresent: true,
        properties: { receiveMaximum: 3 },
      };
      await using s = await connected(
        { keepAlive: 0, backoff: { maxMs: 500 } },
        connack.properties,
      );
      const calls = [];
      const offered = [];
      const arrived = [];
      const held = new Set();
      const unfinished = new Map();
      let [up, down] = [[], []];
      const hear = (packet) => {
        const { cmd, messageId: id } = packet;
        if (cmd === "publish" && !held.has(id)) arrived.push(packet.topic);
        if (cmd === "publish") held.add(id);
        if (cmd === "pubrel") held.delete(id);
        if (cmd === "pubrec") unfinished.set(id, ack("pubrel", id));
        if (cmd === "pubcomp") unfinished.delete(id);
        else down.push(grantFor(packet));
      };
      const actions = {
        publish: () =>
          calls.push(track(s.client.publish(`${calls.length}`, "", qos2))),
        offer() {
          let id = 1;
          while (unfinished.has(id)) id++;
          unfinished.set(id, inbound(`${offered.length}`, id));
          offered.push(`${offered.length}`);
          down.push(unfinished.get(id));
        },
        hear: () => up.splice(0, 1).forEach(hear),
        answer: () => s.link.send(...down.splice(0, 1)),
        async cut() {
          [up, down] = [[], [...unfinished.values()]];
          await s.reconnect(connack);
        },
      };
      const run = async (name) => {
        await actions[name]();
        up.push(...await s.link.take());
      };
      for (const name of steps) await run(name);
      while (up.length + down.length > 0) {
        await run(
          up.length ? "hear" : "answer",
        );
      }
      assert.deepEqual(arrived, calls.map((_, index) => `${index}`));
      assert.ok(calls.every(({ value }) => value.ok));
      assert.deepEqual([held.size, unfinished.size, await delivered(s)], [
        0,
        0,
        offered,
      ]);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 60 });
});
