import { assert } from "../support/assert.ts";
import { connected, track } from "./support/scripted_broker.ts";

const FORGOTTEN = { sessionPresent: false };

async function subscribed(filters, options) {
  const s = await connected();
  track(s.client.subscribe(filters, options));
  await s.link.grant();
  return s;
}

Deno.test("subscription defaults, and a shared filter's own", async () => {
  await using s = await connected();
  track(s.client.subscribe(["a", "$share/g/a", "a"]));
  assert.deepEqual((await s.link.take())[0].subscriptions, [
    { topic: "a", qos: 2, nl: true, rap: true, rh: 1 },
    { topic: "$share/g/a", qos: 2, nl: false, rap: true, rh: 1 },
  ]);
});

Deno.test("only granted filters come back, as they were, and the loss is told", async () => {
  await using s = await connected();
  const properties = { subscriptionIdentifier: 7 };
  const call = track(
    s.client.subscribe(["a", "secret", "b"], {
      qos: 0,
      noLocal: false,
      properties,
    }),
  );
  const [{ messageId, subscriptions }] = await s.link.take();
  await s.link.send({ cmd: "suback", messageId, granted: [0, 0x87, 0] });
  const { ok, reason, reasonCodes } = call.value;
  assert.deepEqual([ok, reason, reasonCodes], [false, "not authorized", [
    0,
    0x87,
    0,
  ]]);

  await s.reconnect();
  assert.deepEqual([await s.link.lines(), s.warnings], [[], []]);
  await s.reconnect(FORGOTTEN);
  assert.deepEqual(
    (await s.link.grant()).map((p) => [p.subscriptions, p.properties]),
    [
      [[subscriptions[0]], properties],
      [[subscriptions[2]], properties],
    ],
  );
  assert.deepEqual(s.warnings, ["session_expired"]);
});

Deno.test("a resubscription that is cut short is finished once", async () => {
  await using s = await subscribed("a");
  await s.reconnect(FORGOTTEN);
  await s.reconnect(FORGOTTEN);
  await s.reconnect();
  assert.equal((await s.link.grant()).length, 1);
  await s.reconnect();
  assert.deepEqual(await s.link.lines(), []);
});

Deno.test("a refused resubscription is told, and tried on the next connection", async () => {
  await using s = await subscribed("a");
  await s.reconnect(FORGOTTEN);
  const [{ messageId }] = await s.link.take();
  await s.link.send({ cmd: "suback", messageId, granted: [0x97] });
  assert.equal(
    s.client.lastWarning.message,
    'cannot subscribe again to "a": quota exceeded',
  );
  await s.reconnect();
  assert.deepEqual(await s.link.lines(), ["subscribe a"]);
});

Deno.test("an unsubscription made offline is not undone", async () => {
  await using s = await subscribed(["a", "b"]);
  await s.link.hangUp();
  const call = track(s.client.unsubscribe("a"));
  await s.reconnect(FORGOTTEN);
  assert.equal((await s.link.grant()).at(-1).cmd, "unsubscribe");
  assert.equal(call.outcome, "resolved");
  await s.reconnect(FORGOTTEN);
  assert.deepEqual(await s.link.lines(), ["subscribe b"]);
});

Deno.test("a SUBACK with the wrong count is malformed, and fails no call", async () => {
  await using s = await connected();
  const call = track(s.client.subscribe(["a", "b"]));
  const [{ messageId }] = await s.link.take();
  await s.link.send({ cmd: "suback", messageId, granted: [1] });
  assert.deepEqual(await s.link.lines(), ["disconnect 0x81"]);
  await s.reconnect();
  await s.link.grant();
  assert.deepEqual(call.value.reasonCodes, [2, 2]);
});

Deno.test("shipped bug: subscriptions come back after the broker restarts", async () => {
  await using s = await subscribed(["a", "b"]);
  await s.link.hangUp();
  track(s.client.publish("a", ""));
  await s.reconnect(FORGOTTEN);
  assert.deepEqual(await s.link.lines(), [
    "subscribe a",
    "subscribe b",
    "publish a",
  ]);
  assert.deepEqual(s.warnings, ["session_expired"]);
});
