import { assert } from "../support/assert.ts";
import {
  connected,
  grantFor,
  message,
  read,
  track,
} from "./support/scripted_broker.ts";

const LIMITS = { topicAliasMaximum: 2 };
const aliased = (s, topic, topicAlias, qos = 1) =>
  track(s.client.publish(topic, "", { qos, properties: { topicAlias } }));
const onWire = (packets) =>
  packets.map(({ topic, properties }) => [topic, properties?.topicAlias]);
const inbound = (topic, topicAlias) =>
  message(topic, 0, { properties: { topicAlias } });

Deno.test("a topic is sent once for each alias, which can be given a new one", async () => {
  await using s = await connected({}, LIMITS);
  for (const topic of ["a", "", "a", "b", ""]) aliased(s, topic, 1);
  assert.deepEqual(onWire(await s.link.take()), [["a", 1], ["", 1], ["", 1], [
    "b",
    1,
  ], ["", 1]]);
});

Deno.test("shipped bug: a resend uses no topic alias of the previous connection", async () => {
  await using s = await connected({}, LIMITS);
  aliased(s, "a", 1);
  const calls = [aliased(s, "", 1), aliased(s, "", 1)];
  await s.link.send(grantFor((await s.link.take())[0]));
  await s.reconnect({ sessionPresent: true, properties: LIMITS });
  assert.deepEqual(onWire(await s.link.take()), [["a", 1], ["", 1]]);
  await s.reconnect();
  assert.deepEqual(onWire(await s.link.grant()), [["a", undefined], [
    "a",
    undefined,
  ]]);
  assert.ok(calls.every(({ value }) => value.ok));
});

Deno.test("a message that overtakes another keeps its own topic", async () => {
  await using s = await connected({}, { ...LIMITS, receiveMaximum: 1 });
  aliased(s, "a", 1);
  aliased(s, "", 1);
  aliased(s, "b", 1, 0);
  assert.deepEqual(onWire(await s.link.grant()), [["a", 1], ["b", 1]]);
  assert.deepEqual(onWire(await s.link.take()), [["a", 1]]);
});

Deno.test("the broker's aliases are resolved, within the limit and the connection", async () => {
  await using s = await connected(LIMITS);
  await s.link.send(
    inbound("a", 1),
    inbound("b", 2),
    inbound("", 1),
    inbound("c", 1),
    inbound("", 1),
  );
  assert.deepEqual(
    onWire(await read(s.client, 5)),
    [..."abacc"].map((topic) => [topic, undefined]),
  );
  for (
    const [topic, alias, code] of [["", 1, "0x82"], ["a", 3, "0x94"], [
      "a",
      0,
      "0x94",
    ]]
  ) {
    assert.equal((await s.reconnect()).properties.topicAliasMaximum, 2);
    await s.link.send(inbound(topic, alias));
    assert.deepEqual(await s.link.lines(), [`disconnect ${code}`]);
  }
});
