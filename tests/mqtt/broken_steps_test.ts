import { assert } from "../support/assert.ts";
import {
  ack,
  connected,
  encode,
  grantFor,
  message,
  simulate,
  summarize,
  track,
} from "./support/scripted_broker.ts";

// Every exchange is a series of steps: the client writes, the broker answers.
// Each fault is tried at each step, and the exchange must still end well.

const authenticator = { method: "m", authenticate: () => "data" };
const properties = { authenticationMethod: "m" };
const CONNACK = { cmd: "connack", reasonCode: 0, properties };
const CHALLENGE = { cmd: "auth", reasonCode: 0x18, properties };
const SUCCESS = { cmd: "auth", reasonCode: 0, properties };

/** `write` brings the client to write `line`; `answer` is what it then awaits. */
const FAULTS = {
  async "a failed write"({ s, write }) {
    s.link.writeMode = "fail";
    await write();
    await s.link.take();
    return "connection_lost";
  },
  async "a lost reply"({ s, written, isHandshake }) {
    await written();
    await s.clock.advance(isHandshake ? 4999 : 19_999);
    assert.deepEqual([await s.link.lines(), s.link.closed], [[], false]);
    await s.clock.advance(1);
    if (isHandshake) return "connect_timeout";
    assert.deepEqual(await s.link.lines(), ["disconnect 0x80"]);
    await s.clock.advance(1000);
    return "no_reply";
  },
  async "a lost reply and a stuck write"({ s, written, isHandshake }) {
    await written();
    s.link.writeMode = "hang";
    await s.clock.advance(isHandshake ? 5000 : 21_000);
    return isHandshake ? "connect_timeout" : "no_reply";
  },
  async "a malformed reply"({ s, written, answer, isHandshake }) {
    await written();
    const [header, ...rest] = encode(answer);
    await s.link.send([header ^ 1, ...rest]);
    assert.deepEqual(
      await s.link.lines(),
      isHandshake ? [] : ["disconnect 0x81"],
    );
    await s.link.hangUp();
    return "malformed_packet";
  },
  async "a reply cut short"({ s, written, answer }) {
    await written();
    await s.link.send(encode(answer).subarray(0, -1));
    await s.link.hangUp();
    return "connection_lost";
  },
  async "a DISCONNECT for a reply"({ s, written, isHandshake }) {
    await written();
    await s.link.send({ cmd: "disconnect", reasonCode: 0x89 });
    return isHandshake ? "protocol_error" : "server_disconnect";
  },
};

const publishing = (qos) => (s) => track(s.client.publish("t", "", { qos }));
const refusing = (cmd) => ({ cmd, messageId: 1, granted: [0x87] });

/** A step is `[line, answer, refusal, what is resent after a fault]`. */
const CALLS = {
  "QoS 1": [publishing(1), [[
    "publish t",
    ack("puback", 1),
    ack("puback", 1, 0x87),
    "publish t dup",
  ]]],
  "QoS 2": [publishing(2), [
    ["publish t", ack("pubrec", 1), ack("pubrec", 1, 0x87), "publish t dup"],
    ["pubrel 1", ack("pubcomp", 1), ack("pubcomp", 1, 0x92), "pubrel 1"],
  ]],
  subscribe: [(s) => track(s.client.subscribe("t")), [
    [
      "subscribe t",
      { cmd: "suback", messageId: 1, granted: [2] },
      refusing("suback"),
      "subscribe t",
    ],
  ]],
  unsubscribe: [(s) => track(s.client.unsubscribe("t")), [
    [
      "unsubscribe t",
      { cmd: "unsuback", messageId: 1, granted: [0] },
      refusing("unsuback"),
      "unsubscribe t",
    ],
  ]],
};

/** Plays the steps before `index`, and returns what a fault needs for that one. */
async function upTo(s, start, steps, index) {
  const step = { s, answer: steps[index][1] };
  const write = (i) =>
    i === 0 ? void (step.call = start(s)) : s.link.send(steps[i - 1][1]);
  const written = async (i) => {
    await write(i);
    assert.deepEqual(await s.link.lines(), [steps[i][0]]);
  };
  for (let i = 0; i < index; i++) await written(i);
  return Object.assign(step, {
    write: () => write(index),
    written: () => written(index),
  });
}

async function suffer(step, fault) {
  const { s } = step;
  const link = s.link;
  const code = await fault(step);
  assert.deepEqual([link.closed, s.client.lastError.code], [true, code]);
  return code;
}

async function trickleAll(s, steps) {
  for (const [line, answer] of steps) {
    assert.deepEqual(await s.link.lines(), [line]);
    await s.link.trickle(answer);
  }
}

function eachBreak(name, steps, test) {
  steps.forEach(([line], index) => {
    for (const [faultName, fault] of Object.entries(FAULTS)) {
      Deno.test(`${name}: ${faultName} at "${line}"`, () => test(index, fault));
    }
  });
}

for (const [name, [start, steps]] of Object.entries(CALLS)) {
  eachBreak(name, steps, async (index, fault) => {
    await using s = await connected();
    const step = await upTo(s, start, steps, index);
    await suffer(step, fault);
    assert.equal(step.call.outcome, "pending");
    await s.reconnect();
    const resent = await s.link.grant();
    assert.deepEqual(resent.map((p) => [summarize(p), p.messageId]), [[
      steps[index][3],
      1,
    ]]);
    await s.link.grant();
    assert.equal(step.call.value.ok, true);
  });

  steps.forEach(([line, , refusal], index) =>
    Deno.test(`${name}: an error code at "${line}" is the result`, async () => {
      await using s = await connected();
      const step = await upTo(s, start, steps, index);
      await step.written();
      await s.link.send(refusal);
      assert.deepEqual([step.call.value.ok, await s.link.lines()], [false, []]);
      await s.reconnect();
      assert.deepEqual(await s.link.lines(), []);
    })
  );

  Deno.test(`${name}: replies a byte at a time`, async () => {
    await using s = await connected();
    const call = start(s);
    await trickleAll(s, steps);
    assert.equal(call.value.ok, true);
  });
}

const OFFER = message("t", 1, { qos: 2 });
const RECEIVING = [["pubrec 1", ack("pubrel", 1)]];
const count = async (
  { client },
) => (client.cancel(), (await Array.fromAsync(client.messages())).length);

eachBreak("receiving QoS 2", RECEIVING, async (index, fault) => {
  await using s = await connected();
  await suffer(
    await upTo(s, () => s.link.send(OFFER), RECEIVING, index),
    fault,
  );
  await s.reconnect();
  await s.link.trickle({ ...OFFER, dup: true });
  await trickleAll(s, RECEIVING);
  assert.deepEqual([await s.link.lines(), await count(s)], [["pubcomp 1"], 1]);
});

Deno.test("receiving QoS 2: a failed PUBCOMP, and an error code in PUBREL", async () => {
  await using s = await connected();
  await s.link.send(OFFER);
  s.link.writeMode = "fail";
  await s.link.grant();
  await s.reconnect();
  await s.link.send(ack("pubrel", 1, 0x92));
  assert.deepEqual([await s.link.lines(), await count(s)], [
    ["pubcomp 1 0x92"],
    1,
  ]);
});

Deno.test("receiving QoS 1: a failed PUBACK means a second delivery", async () => {
  await using s = await connected();
  s.link.writeMode = "fail";
  await s.link.send(message("t", 1));
  await s.reconnect();
  await s.link.trickle(message("t", 1, { dup: true }));
  assert.deepEqual([await s.link.lines(), await count(s)], [["puback 1"], 2]);
});

Deno.test("ping: a failed write ends the link, and a trickled reply keeps it", async () => {
  await using s = await connected({ keepAlive: 10 });
  await s.clock.advance(10_000);
  await s.link.trickle(grantFor((await s.link.take())[0]));
  s.link.writeMode = "fail";
  await s.clock.advance(10_000);
  assert.equal(s.client.lastError.code, "connection_lost");
});

const HANDSHAKE = [["connect", CHALLENGE], ["auth 0x18", CONNACK]];

eachBreak("connecting", HANDSHAKE, async (index, fault) => {
  // The CONNECT waits here, so that its write can be made to fail.
  const first = Promise.withResolvers();
  await using s = await simulate({ authenticator }, undefined, first.promise);
  const step = await upTo(s, first.resolve, HANDSHAKE, index);
  await suffer({ ...step, isHandshake: true }, fault);
  await s.clock.advance(1000);
  await trickleAll(s, HANDSHAKE);
  assert.equal(s.client.state, "connected");
});

const AGAIN = [["auth 0x19", CHALLENGE], ["auth 0x18", SUCCESS]];
const reauthenticate = (s) => track(s.client.reauthenticate());

eachBreak("re-authenticating", AGAIN, async (index, fault) => {
  await using s = await connected({ authenticator });
  const step = await upTo(s, reauthenticate, AGAIN, index);
  const code = await suffer(step, fault);
  assert.equal(step.call.outcome, code);
  await s.reconnect();
  const call = reauthenticate(s);
  await trickleAll(s, AGAIN);
  assert.equal(call.outcome, "resolved");
});
