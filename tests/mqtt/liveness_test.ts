import { assert } from "../support/assert.ts";
import {
  connected,
  grantFor,
  message,
  track,
} from "./support/scripted_broker.ts";

Deno.test("pings go out whichever way traffic flows", async () => {
  await using s = await connected({ keepAlive: 10 });
  const pingedAt = [];
  for (let second = 1; second <= 40; second++) {
    if (second <= 20) await s.link.send(message("in"));
    else await s.client.publish("out", "");
    await s.clock.advance(1000);
    if ((await s.link.grant()).some(({ cmd }) => cmd === "pingreq")) {
      pingedAt.push(second);
    }
  }
  assert.deepEqual(pingedAt, [10, 20, 30, 40]);
  assert.equal(s.links.length, 1);
});

for (const writeMode of ["ok", "hang"]) {
  Deno.test(`silence ends a link at 1.5 intervals (writes: ${writeMode})`, async () => {
    await using s = await connected({ keepAlive: 10 });
    s.link.writeMode = writeMode;
    await s.clock.advance(14_999);
    track(s.client.publish("out", ""));
    assert.equal(s.client.state, "connected");
    await s.clock.advance(1);
    assert.deepEqual([s.link.closed, s.client.lastError.code], [
      true,
      "keep_alive_timeout",
    ]);
  });
}

Deno.test("any byte shows that the link is alive", async () => {
  await using s = await connected({ keepAlive: 10 });
  for (const byte of [0x30, 100, 0, 1, 97]) {
    await s.clock.advance(14_000);
    await s.link.send([byte]);
  }
  assert.deepEqual(s.states, ["connecting", "connected"]);
});

Deno.test("the broker's keep-alive wins, for that connection only", async () => {
  await using s = await connected({ keepAlive: 10 }, { serverKeepAlive: 0 });
  await s.clock.advance(1_000_000);
  assert.deepEqual([await s.link.lines(), s.links.length], [[], 1]);
  await s.reconnect();
  await s.clock.advance(10_000);
  assert.deepEqual(await s.link.lines(), ["pingreq"]);
});

const CALLS = {
  "publish t": (client) => client.publish("t", "", { qos: 1 }),
  "subscribe t": (client) => client.subscribe("t"),
  "unsubscribe t": (client) => client.unsubscribe("t"),
};

const FAULTS = {
  async "a lost answer"(s, line) {
    await s.clock.advance(19_999);
    assert.deepEqual(await s.link.lines(), [line]);
    await s.clock.advance(1);
    assert.deepEqual(await s.link.lines(), ["disconnect 0x80"]);
    await s.clock.advance(1000);
    return "no_reply";
  },
  async "a lost answer and a stuck DISCONNECT"(s) {
    await s.link.take();
    s.link.writeMode = "hang";
    await s.clock.advance(21_000);
    return "no_reply";
  },
  async "a failed write"(s) {
    s.link.writeMode = "fail";
    await s.link.take();
    return "connection_lost";
  },
  async "a malformed answer"(s) {
    await s.link.take();
    await s.link.send([0x40, 3, 0, 1, 0x05]);
    await s.link.hangUp();
    return "malformed_packet";
  },
  async "an answer cut short"(s) {
    await s.link.take();
    await s.link.send([0x40, 2, 0]);
    await s.link.hangUp();
    return "connection_lost";
  },
};

for (const [line, start] of Object.entries(CALLS)) {
  for (const [fault, cause] of Object.entries(FAULTS)) {
    Deno.test(`${line} survives ${fault}`, async () => {
      await using s = await connected();
      const call = track(start(s.client));
      const code = await cause(s, line);
      assert.deepEqual([s.link.closed, s.client.lastError.code], [true, code]);
      assert.equal(call.outcome, "pending");
      await s.reconnect();
      const resent = await s.link.grant();
      assert.deepEqual(resent.map((packet) => packet.messageId), [1]);
      assert.equal(call.outcome, "resolved");
    });
  }
}

Deno.test("a slow link that keeps answering is kept", async () => {
  await using s = await connected({ keepAlive: 0 });
  const calls = [1, 2, 3].map(() =>
    track(s.client.publish("t", "", { qos: 1 }))
  );
  for (const packet of await s.link.take()) {
    await s.clock.advance(19_000);
    await s.link.send(grantFor(packet));
  }
  await s.clock.advance(100_000);
  assert.ok(calls.every((call) => call.outcome === "resolved"));
  assert.equal(s.links.length, 1);
});

Deno.test("later answers do not hide a lost one", async () => {
  await using s = await connected();
  track(s.client.publish("lost", "", { qos: 1 }));
  await s.link.take();
  await s.clock.advance(15_000);
  track(s.client.publish("answered", "", { qos: 1 }));
  await s.link.grant();
  await s.clock.advance(5000);
  assert.deepEqual(await s.link.lines(), ["disconnect 0x80"]);
});
