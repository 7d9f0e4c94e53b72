import * as fc from "fast-check";
import { assert } from "../support/assert.ts";
import {
  connected,
  grantFor,
  simulate,
  text,
  track,
} from "./support/scripted_broker.ts";

const qos1 = { qos: 1 };

Deno.test("QoS 0 completes on the write, QoS 1 on the PUBACK", async () => {
  await using s = await connected();
  const calls = [0, 1].map((qos) => track(s.client.publish("t", "", { qos })));
  const [, { messageId }] = await s.link.take();
  assert.deepEqual(calls.map((call) => call.outcome), ["resolved", "pending"]);
  await s.link.send(
    { cmd: "puback", messageId: 99, reasonCode: 0 },
    { cmd: "suback", messageId, granted: [0] },
  );
  assert.equal(calls[1].outcome, "pending");
  const properties = { reasonString: "no" };
  await s.link.send({ cmd: "puback", messageId, reasonCode: 0x87, properties });
  assert.deepEqual(calls[1].value, {
    ok: false,
    reasonCode: 0x87,
    reason: 'not authorized ("no")',
    reasonCodes: [0x87],
    properties,
  });
  await s.reconnect();
  assert.deepEqual(await s.link.lines(), []);
});

Deno.test("a PUBACK that comes before its write has ended counts", async () => {
  await using s = await connected();
  s.link.writeMode = "hang";
  const call = track(s.client.publish("t", "", qos1));
  await s.link.grant();
  assert.equal(call.outcome, "resolved");
  await s.reconnect();
  assert.deepEqual(await s.link.lines(), []);
});

Deno.test("calls made together share one write and keep their order", async () => {
  await using s = await connected();
  const topics = Array.from({ length: 100 }, (_, i) => `t${i}`);
  topics.forEach((topic, i) =>
    track(s.client.publish(topic, "", { qos: i % 2 }))
  );
  assert.deepEqual((await s.link.take()).map(({ topic }) => topic), topics);
  assert.equal(s.link.writes, 2);
});

Deno.test("a caller may reuse its buffers at once", async () => {
  await using s = await simulate();
  const bytes = new TextEncoder().encode("first");
  const properties = { correlationData: bytes, messageExpiryInterval: 60 };
  track(s.client.publish("t", bytes, { properties }));
  bytes.fill(0);
  await s.clock.advance(2000);
  await s.link.connack();
  const [sent] = await s.link.take();
  assert.deepEqual([sent.payload, sent.properties.correlationData].map(text), [
    "first",
    "first",
  ]);
});

Deno.test("Receive Maximum holds back only QoS 1, afresh on each connection", async () => {
  await using s = await connected({}, { receiveMaximum: 2 });
  for (const topic of "abcd") track(s.client.publish(topic, "", qos1));
  track(s.client.publish("free", ""));
  const sent = await s.link.take();
  assert.deepEqual(sent.map(({ topic }) => topic), ["a", "b", "free"]);
  await s.link.send(grantFor(sent[0]));
  assert.deepEqual(await s.link.lines(), ["publish c"]);
  await s.reconnect({
    sessionPresent: true,
    properties: { receiveMaximum: 1 },
  });
  for (const expected of [["b", 2, true], ["c", 3, true], ["d", 4, false]]) {
    const packets = await s.link.grant();
    assert.deepEqual(packets.map((p) => [p.topic, p.messageId, p.dup]), [
      expected,
    ]);
  }
});

Deno.test("shipped bug: a stored message is sent once, however many attempts failed", async () => {
  await using s = await connected();
  track(s.client.publish("old", "", qos1));
  await s.link.take();
  await s.link.hangUp();
  track(s.client.publish("new", "", qos1));
  track(s.client.subscribe("f"));
  await s.clock.advance(60_000);
  assert.ok(s.links.length > 3);
  await s.reconnect();
  assert.deepEqual(await s.link.lines(), [
    "subscribe f",
    "publish old dup",
    "publish new",
  ]);
  await s.reconnect({ sessionPresent: false });
  assert.deepEqual(await s.link.lines(), [
    "subscribe f",
    "publish old",
    "publish new",
  ]);
});

Deno.test("QoS 0 whose write failed is sent again, without DUP", async () => {
  await using s = await connected();
  s.link.writeMode = "fail";
  const call = track(s.client.publish("t", ""));
  await s.reconnect();
  assert.deepEqual([await s.link.lines(), call.outcome], [
    ["publish t"],
    "resolved",
  ]);
});

Deno.test("the backlog may outnumber the packet identifiers", async () => {
  await using s = await connected();
  const calls = Array.from(
    { length: 66_000 },
    () => s.client.publish("t", "", qos1),
  );
  const sent = await s.link.take();
  assert.equal(new Set(sent.map(({ messageId }) => messageId)).size, 65_535);
  assert.equal(sent.length, 65_535);
  await s.link.send(grantFor(sent[7]));
  assert.deepEqual((await s.link.take()).map(({ messageId }) => messageId), [
    8,
  ]);
  // Handlers first: Deno takes quadratic time over rejections that have none.
  const settled = Promise.allSettled(calls);
  s.client.cancel();
  const outcomes = await settled;
  assert.equal(outcomes.findIndex(({ status }) => status === "fulfilled"), 7);
});

const LIMITS = {
  packet_too_large: [
    { maximumPacketSize: 50 },
    (c) => c.publish("t", "x".repeat(43), qos1),
  ],
  topic_alias_maximum_reached: [
    { topicAliasMaximum: 1 },
    (c) => c.publish("t", "", { properties: { topicAlias: 2 } }),
  ],
  qos_not_supported: [{ maximumQoS: 0 }, (c) => c.publish("t", "", qos1)],
  retain_not_available: [
    { retainAvailable: false },
    (c) => c.publish("t", "", { retain: true }),
  ],
  wildcard_subscription_not_available: [{
    wildcardSubscriptionAvailable: false,
  }, (c) => c.subscribe("a/+")],
  shared_subscription_not_available: [
    { sharedSubscriptionAvailable: false },
    (c) => c.subscribe("$share/g/a"),
  ],
  subscription_identifier_not_available: [
    { subscriptionIdentifiersAvailable: false },
    (c) => c.subscribe("a", { properties: { subscriptionIdentifier: 1 } }),
  ],
};

for (const [code, [properties, start]] of Object.entries(LIMITS)) {
  Deno.test(`${code} fails a call, queued or not, and blocks no other`, async () => {
    await using s = await simulate();
    const queued = track(start(s.client));
    track(s.client.publish("t", "x".repeat(44)));
    await s.link.connack({ properties });
    assert.equal(queued.outcome, code);
    await assert.rejects(start(s.client), { code });
    assert.deepEqual(await s.link.lines(), ["publish t"]);
  });
}

Deno.test("shipped bug: a message queued before CONNACK obeys the size limit and blocks none", async () => {
  for (const qos of [0, 1, 2]) {
    await using s = await simulate();
    const large = track(s.client.publish("large", "x".repeat(100), { qos }));
    track(s.client.publish("small", "", { qos }));
    await s.link.connack({
      properties: { maximumPacketSize: 100, receiveMaximum: 1 },
    });
    assert.deepEqual([large.outcome, await s.link.lines()], [
      "packet_too_large",
      ["publish small"],
    ]);
  }
});

Deno.test("a PUBLISH is whole at every size of its length field", async () => {
  await using s = await connected();
  for (const bodySize of [127, 128, 16_383, 16_384, 2_097_151, 2_097_152]) {
    for (const qos of [0, 1]) {
      const payload = "x".repeat(bodySize - 5 - 2 * qos);
      track(s.client.publish("é", payload, { qos, retain: qos === 0 }));
      const [sent] = await s.link.take();
      assert.deepEqual(
        [
          sent.length,
          sent.topic,
          sent.qos,
          sent.retain,
          text(sent.payload) === payload,
        ],
        [bodySize, "é", qos, qos === 0, true],
      );
    }
  }
});

Deno.test("a full queue refuses new calls and keeps the old", async () => {
  await using s = await simulate({ maxQueuedBytes: 25_000 });
  const payload = new Uint8Array(10_000);
  const calls = [..."abc"].map((topic) =>
    track(s.client.publish(topic, payload, qos1))
  );
  await s.link.connack();
  await s.link.grant();
  assert.deepEqual(calls.map((call) => call.outcome), [
    "resolved",
    "resolved",
    "queue_full",
  ]);
  assert.ok((await s.client.publish("alone", new Uint8Array(50_000))).ok);
});

Deno.test("time in the queue counts against a message's lifetime", async () => {
  await using s = await simulate();
  const [short] = [3, 10].map((messageExpiryInterval) =>
    track(
      s.client.publish("t", "p", {
        qos: 1,
        properties: { messageExpiryInterval },
      }),
    )
  );
  const lifetimes = async () =>
    (await s.link.take()).map(({ properties }) =>
      properties.messageExpiryInterval
    );
  await s.clock.advance(4000);
  await s.link.connack();
  assert.deepEqual([short.outcome, await lifetimes()], ["message_expired", [
    6,
  ]]);
  await s.clock.advance(10_000);
  await s.reconnect();
  assert.deepEqual(await lifetimes(), [1]);
});

Deno.test("an aborted call is not sent again, but keeps its quota", async () => {
  await using s = await connected({}, { receiveMaximum: 1 });
  const controller = new AbortController();
  const options = { qos: 1, signal: controller.signal };
  const calls = ["sent", "queued"].map((t) =>
    track(s.client.publish(t, "", options))
  );
  track(s.client.publish("kept", "", qos1));
  assert.deepEqual(await s.link.lines(), ["publish sent"]);
  controller.abort("enough");
  assert.deepEqual(await s.link.lines(), []);
  for (const { outcome, error } of calls) {
    assert.deepEqual([outcome, error.cause], ["aborted", "enough"]);
  }
  await assert.rejects(s.client.publish("late", "", options), {
    code: "aborted",
  });
  await s.reconnect();
  assert.deepEqual(await s.link.lines(), ["publish kept"]);
});

Deno.test("under any faults, QoS 1 arrives in order and within the quota", async () => {
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom("publish", "answer") },
    { weight: 1, arbitrary: fc.constantFrom("fail", "hang", "abort") },
    {
      weight: 1,
      arbitrary: fc.tuple(fc.integer({ min: 1, max: 4 }), fc.boolean()),
    },
  );
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 20, maxLength: 40 }),
    async (steps) => {
      let quota = 2;
      await using s = await connected(
        { keepAlive: 0, backoff: { maxMs: 500 } },
        { receiveMaximum: quota },
      );
      const calls = [];
      const arrived = new Set();
      let unanswered = [];
      const ending = [[3, true], ...steps.map(() => "answer")];
      for (const step of [...steps, ...ending]) {
        if (step === "publish") {
          const controller = new AbortController();
          const options = { qos: 1, signal: controller.signal };
          calls.push([
            track(s.client.publish(`${calls.length}`, "", options)),
            controller,
          ]);
        } else if (step === "abort") calls.at(-2)?.[1].abort();
        else if (step === "answer") {
          await s.link.send(
            ...unanswered.splice(0, 1).map(grantFor),
          );
        } else if (typeof step === "string") s.link.writeMode = step;
        else {
          [quota, unanswered] = [step[0], []];
          await s.reconnect({
            sessionPresent: step[1],
            properties: { receiveMaximum: quota },
          });
        }
        unanswered.push(...await s.link.take());
        assert.ok(unanswered.length <= quota);
        for (const { topic } of unanswered) arrived.add(Number(topic));
      }
      assert.deepEqual([...arrived], [...arrived].sort((a, b) => a - b));
      calls.forEach(([{ outcome }, { signal }], index) => {
        if (!signal.aborted) {
          assert.deepEqual([outcome, arrived.has(index)], ["resolved", true]);
        }
      });
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 60 });
});
