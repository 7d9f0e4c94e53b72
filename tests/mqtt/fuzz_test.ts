import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { assert } from "../support/assert.ts";
import {
  ack,
  connected,
  encode,
  message,
  simulate,
  track,
} from "./support/scripted_broker.ts";

const userProperties = { k: "v" };
const auth = {
  authenticationMethod: "m",
  authenticationData: Buffer.from("d"),
};
const OPTIONS = {
  topicAliasMaximum: 2,
  maximumPacketSize: 1000,
  authenticator: { method: "m", authenticate: () => "data" },
};

const TRAFFIC = [
  message("a/b", 5, {
    payload: "p",
    properties: {
      contentType: "c",
      subscriptionIdentifier: 300,
      userProperties,
    },
  }),
  message("a/b", 6, { qos: 2, properties: { topicAlias: 1 } }),
  message("", 0, { properties: { topicAlias: 1, messageExpiryInterval: 9 } }),
  ack("pubrel", 6),
  ack("puback", 2, 0x10, { reasonString: "r" }),
  ack("pubrec", 3),
  ack("pubcomp", 3, 0, { userProperties }),
  { cmd: "suback", messageId: 1, granted: [1], properties: { userProperties } },
  { cmd: "auth", reasonCode: 0x18, properties: auth },
  { cmd: "pingresp" },
  { cmd: "disconnect", reasonCode: 0x8b, properties: { serverReference: "b" } },
];
const HANDSHAKE = [
  { cmd: "auth", reasonCode: 0x18, properties: auth },
  {
    cmd: "connack",
    reasonCode: 0,
    properties: {
      ...auth,
      receiveMaximum: 9,
      maximumQoS: 1,
      serverKeepAlive: 5,
      userProperties,
    },
  },
];

/** Packets with some bytes replaced, added or removed, or noise; cut into reads. */
function streams(packets) {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(2),
    fc.array(fc.nat(255), { maxLength: 2 }),
  );
  const damaged = fc.tuple(
    fc.shuffledSubarray(packets.map((packet) => [...encode(packet)]), {
      minLength: 1,
    }),
    fc.array(edit, { maxLength: 3 }),
  ).map(([chosen, edits]) => {
    const bytes = chosen.flat();
    for (const [at, removed, added] of edits) {
      bytes.splice(at % bytes.length, removed, ...added);
    }
    return bytes;
  });
  const bytes = fc.oneof({ weight: 5, arbitrary: damaged }, {
    weight: 1,
    arbitrary: fc.array(fc.nat(255), { maxLength: 40 }),
  });
  return fc.tuple(bytes, fc.constantFrom(1, 3, 7, 1000)).map(([all, size]) =>
    Array.from(
      { length: Math.ceil(all.length / size) },
      (_, i) => all.slice(i * size, (i + 1) * size),
    )
  );
}

async function endsInOrder(s, reads) {
  await s.link.take();
  await s.link.send(...reads);
  await s.link.hangUp();
  assert.equal(s.client.state, "waiting");
  assert.equal(
    s.client.lastError.cause instanceof Error,
    false,
    "a fault of ours",
  );
  await s.reconnect({ sessionPresent: false });
  assert.equal(s.client.state, "connected");
}

Deno.test("no bytes from a connected broker crash the client or fail a call", async () => {
  const property = fc.asyncProperty(streams(TRAFFIC), async (reads) => {
    await using s = await connected(OPTIONS);
    const calls = [
      track(s.client.subscribe("f")),
      ...[1, 2].map((qos) => track(s.client.publish("t", "", { qos }))),
    ];
    track(s.client.reauthenticate());
    await endsInOrder(s, reads);
    await s.link.grant();
    await s.link.grant();
    assert.ok(calls.every(({ outcome }) => outcome === "resolved"));
  });
  await fc.assert(property, { seed: 5, numRuns: 1000 });
});

Deno.test("no bytes in answer to CONNECT crash the client", async () => {
  const property = fc.asyncProperty(streams(HANDSHAKE), async (reads) => {
    await using s = await simulate({ ...OPTIONS, retryDenied: true });
    await endsInOrder(s, reads);
  });
  await fc.assert(property, { seed: 5, numRuns: 500 });
});
