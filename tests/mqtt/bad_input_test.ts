import { assert } from "../support/assert.ts";
import {
  connected,
  encode,
  message,
  read,
  simulate,
} from "./support/scripted_broker.ts";

const packet = (header, ...body) => [header, body.length, ...body];
const publishWith = (...properties) =>
  packet(0x30, 0, 1, 97, properties.length, ...properties);
const connackWith = (...properties) =>
  packet(0x20, 0, 0, properties.length, ...properties);

const AFTER_CONNACK = {
  "type 0": [0x81, [0, 0]],
  "wrong header flags": [0x81, packet(0x41, 0, 1)],
  "QoS 3": [0x81, packet(0x36, 0, 1, 97, 0, 1, 0)],
  "a five-byte length": [0x81, [0x30, 0x80, 0x80, 0x80, 0x80]],
  "a padded length": [0x81, [0xd0, 0x80, 0]],
  "a topic that is not UTF-8": [0x81, packet(0x30, 0, 1, 0xff, 0)],
  "NUL in a topic": [0x81, packet(0x30, 0, 1, 0, 0)],
  "a wildcard in a topic": [0x81, packet(0x30, 0, 1, 35, 0)],
  "a PUBLISH with no property length": [0x81, packet(0x30, 0, 1, 97)],
  "identifier 0": [0x81, packet(0x32, 0, 1, 97, 0, 0, 0)],
  "an unknown property": [0x81, publishWith(99, 0)],
  "a property of another packet": [0x81, publishWith(33, 0, 1)],
  "a property that overruns": [0x81, publishWith(3, 0, 9, 97)],
  "a reason code of another packet": [0x81, packet(0x40, 0, 1, 0x8e)],
  "an empty SUBACK": [0x81, packet(0x90, 0, 1, 0)],
  "trailing bytes": [0x81, packet(0x40, 0, 1, 0, 0, 7)],
  "a PINGRESP with a body": [0x81, packet(0xd0, 0)],
  "no topic": [0x82, packet(0x30, 0, 0, 0)],
  "a repeated property": [0x82, publishWith(1, 0, 1, 1)],
  "subscription identifier 0": [0x82, publishWith(11, 0)],
  "a second CONNACK": [0x82, connackWith()],
  "a PINGREQ": [0x82, packet(0xc0)],
  "a CONNECT": [0x82, encode({ cmd: "connect", clientId: "x" })],
  "an AUTH": [0x82, packet(0xf0)],
  "a PUBREL without its flag": [0x81, packet(0x60, 0, 1)],
  "an AUTH with a bad code": [0x81, packet(0xf0, 0x19, 0)],
  "a property block cut short": [0x81, packet(0x30, 0, 1, 97, 2, 3, 0, 1, 97)],
  "a topic alias": [0x94, publishWith(35, 0, 1)],
  "the header of a huge packet": [0x95, [0x30, 0xff, 0xff, 0xff, 0x7f]],
};

for (const [name, [reasonCode, bytes]] of Object.entries(AFTER_CONNACK)) {
  Deno.test(`${name} ends the connection with its reason`, async () => {
    await using s = await connected();
    await s.link.send([
      ...encode(message("before")),
      ...bytes,
      ...encode(message("after")),
    ]);
    const [disconnect] = await s.link.take();
    await s.clock.advance(1000);
    assert.deepEqual([disconnect.reasonCode, s.link.closed], [
      reasonCode,
      true,
    ]);
    assert.equal(
      disconnect.properties.reasonString,
      s.client.lastError.message,
    );
    await s.reconnect();
    await s.link.send(message("next"));
    assert.deepEqual((await read(s.client, 2)).map(({ topic }) => topic), [
      "before",
      "next",
    ]);
  });
}

const BEFORE_CONNACK = {
  "a PUBLISH": ["protocol_error", publishWith()],
  "an HTTP response": [
    "malformed_packet",
    new TextEncoder().encode("HTTP/1.1 400 Bad Request\r\n".repeat(4)),
  ],
  "an oversized CONNACK": ["packet_too_large", [0x20, 0xff, 0xff, 0x7f]],
  "an unknown code": ["protocol_error", packet(0x20, 0, 0x10, 0)],
  "a session on a clean start": ["protocol_error", packet(0x20, 1, 0, 0)],
  "reserved flags": ["malformed_packet", packet(0x20, 2, 0, 0)],
  "an AUTH": ["protocol_error", packet(0xf0, 0x18, 0)],
  "Receive Maximum 0": ["protocol_error", connackWith(33, 0, 0)],
  "Maximum Packet Size 0": ["protocol_error", connackWith(39, 0, 0, 0, 0)],
  "Maximum QoS 7": ["protocol_error", connackWith(36, 7)],
  "a flag of 2": ["protocol_error", connackWith(37, 2)],
};

for (const [name, [code, bytes]] of Object.entries(BEFORE_CONNACK)) {
  Deno.test(`${name} in answer to CONNECT just closes`, async () => {
    await using s = await simulate({ cleanStart: true });
    await s.link.send(bytes);
    assert.deepEqual([await s.link.lines(), s.link.closed], [
      ["connect"],
      true,
    ]);
    assert.deepEqual([s.client.state, s.client.lastError.code], [
      "waiting",
      code,
    ]);
  });
}

Deno.test("the size limit counts the whole packet", async () => {
  await using s = await connected({ maximumPacketSize: 200 }, {
    maximumPacketSize: 20,
  });
  const sized = (size) =>
    message("t", undefined, { payload: "x".repeat(size - 7) });
  await s.link.send(sized(200), sized(201));
  assert.equal((await read(s.client, 1))[0].payload.length, 193);
  const [{ reasonCode, properties }] = await s.link.take();
  assert.deepEqual([reasonCode, properties], [0x95, undefined]);
});

Deno.test("faults that real brokers pass on do not block the stream", async () => {
  await using s = await connected();
  await s.link.send(
    publishWith(1, 2),
    publishWith(8, 0, 1, 35),
    packet(0x38, 0, 1, 97, 0),
  );
  assert.deepEqual(
    (await read(s.client, 3)).map((m) => [m.properties, m.dup]),
    [
      [{ payloadFormatIndicator: false }, false],
      [{ responseTopic: "#" }, false],
      [{}, false],
    ],
  );
});

Deno.test("a broker that takes no acknowledgements cannot pile them up", async () => {
  await using s = await connected({ maxInboxBytes: 2 ** 30 });
  s.link.writeMode = "hang";
  await s.link.send(message("t", 1));
  const bytes = encode(message("t", 1));
  await s.link.send(
    Uint8Array.from(
      { length: bytes.length * 65_536 },
      (_, i) => bytes[i % bytes.length],
    ),
  );
  await s.clock.advance(1000);
  assert.equal(s.client.lastError.reasonCode, 0x93);
});
