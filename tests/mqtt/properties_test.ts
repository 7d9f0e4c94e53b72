import { Buffer } from "node:buffer";
import {
  describeReason,
  ReasonCode,
} from "../../src/mqtt/packets/reason_codes.ts";
import { assert } from "../support/assert.ts";
import {
  connected,
  message,
  read,
  simulate,
  track,
} from "./support/scripted_broker.ts";

// The broker's codec holds user properties as an object.
const said = { reasonString: "why", userProperties: [["k", "v"]] };
const content = {
  payloadFormatIndicator: true,
  messageExpiryInterval: 9,
  contentType: "text/plain",
  responseTopic: "r",
  correlationData: Uint8Array.of(0, 255),
  userProperties: said.userProperties,
};
const convert = (properties, bytes, pairs) =>
  Object.fromEntries(
    Object.entries(properties).map(([name, value]) => [
      name,
      name === "userProperties"
        ? pairs(value)
        : value instanceof Uint8Array
        ? bytes.from(value)
        : value,
    ]),
  );
const toWire = (properties) => convert(properties, Buffer, Object.fromEntries);
const fromWire = ({ properties }) =>
  convert(properties, Uint8Array, Object.entries);

Deno.test("every property that a client may send is sent", async () => {
  const { userProperties } = said;
  const connect = {
    requestResponseInformation: true,
    requestProblemInformation: false,
    userProperties,
  };
  const will = { ...content, willDelayInterval: 3 };
  await using s = await simulate({
    sessionExpiry: 5,
    manualAck: true,
    properties: connect,
    will: { topic: "w", payload: "", properties: will },
    authenticator: { method: "m", authenticate() {} },
  });
  const sent = await s.link.connack({ properties: { topicAliasMaximum: 1 } });
  assert.deepEqual(fromWire(sent), {
    ...connect,
    sessionExpiryInterval: 5,
    receiveMaximum: 8192,
    maximumPacketSize: 65_536,
    authenticationMethod: "m",
  });
  assert.deepEqual(fromWire(sent.will), will);
  await s.link.send(message("t", 1), message("t", 2, { qos: 2 }));
  const [once, exactlyOnce] = await read(s.client, 2);
  const calls = [
    [{ ...content, topicAlias: 1 }, (o) => s.client.publish("t", "", o)],
    [
      { subscriptionIdentifier: 7, userProperties },
      (o) => s.client.subscribe("t", o),
    ],
    [{ userProperties }, (o) => s.client.unsubscribe("t", o)],
    [said, (o) => once.ack(o)],
    [said, (o) => exactlyOnce.ack(o)],
    [said, (o) => s.client.reauthenticate(o), { authenticationMethod: "m" }],
    [{ ...said, sessionExpiryInterval: 0 }, (o) => s.client.disconnect(o)],
  ];
  for (const [properties, call, added] of calls) {
    track(Promise.resolve(call({ properties })));
    assert.deepEqual((await s.link.take()).map(fromWire), [{
      ...properties,
      ...added,
    }]);
  }
});

Deno.test("every property that a broker may send can be read", async () => {
  const connack = {
    ...said,
    sessionExpiryInterval: 1,
    receiveMaximum: 2,
    maximumQoS: 1,
    retainAvailable: false,
    maximumPacketSize: 300,
    assignedClientIdentifier: "id",
    topicAliasMaximum: 4,
    wildcardSubscriptionAvailable: false,
    subscriptionIdentifiersAvailable: true,
    sharedSubscriptionAvailable: false,
    serverKeepAlive: 5,
    responseInformation: "replies/",
    serverReference: "b",
    authenticationMethod: "m",
    authenticationData: Uint8Array.of(1),
  };
  await using s = await connected({
    authenticator: { method: "m", authenticate() {} },
  }, toWire(connack));
  assert.deepEqual(s.client.connack.properties, connack);
  const calls = [
    s.client.subscribe("t"),
    s.client.unsubscribe("t"),
    s.client.publish("t", "", { qos: 1 }),
  ];
  const properties = toWire(said);
  await s.link.take();
  await s.link.send(
    { cmd: "suback", messageId: 1, granted: [1], properties },
    { cmd: "unsuback", messageId: 2, granted: [0], properties },
    { cmd: "puback", messageId: 3, reasonCode: 0, properties },
    message("t", 0, { properties: toWire(content) }),
    {
      cmd: "disconnect",
      reasonCode: 0x9c,
      properties: { ...properties, serverReference: "b" },
    },
  );
  for (const call of calls) assert.deepEqual((await call).properties, said);
  assert.deepEqual((await read(s.client, 1))[0].properties, content);
  assert.deepEqual(s.client.lastError.properties, {
    ...said,
    serverReference: "b",
  });
});

Deno.test("an acknowledgement and a DISCONNECT drop properties that do not fit", async () => {
  await using s = await connected({ manualAck: true }, {
    maximumPacketSize: 10,
  });
  await s.link.send(message("t", 1));
  const [received] = await read(s.client, 1);
  assert.throws(() => received.ack({ reasonCode: 0x10 }), {
    code: "invalid_argument",
  });
  received.ack({ reasonCode: 0x83, properties: said });
  track(s.client.disconnect({ properties: said }));
  assert.deepEqual(
    (await s.link.take()).map((p) => [p.reasonCode, p.properties]),
    [[0x83, undefined], [0, undefined]],
  );
});

Deno.test("reason codes have names and descriptions", () => {
  const { grantedQoS1, qosNotSupported, badUserNameOrPassword } = ReasonCode;
  assert.deepEqual([grantedQoS1, qosNotSupported, badUserNameOrPassword], [
    1,
    0x9b,
    0x86,
  ]);
  assert.deepEqual([1, 0x9b, 0x86, 0xff].map((code) => describeReason(code)), [
    "granted QoS 1",
    "QoS not supported",
    "bad user name or password",
    "reason code 0xff",
  ]);
});
