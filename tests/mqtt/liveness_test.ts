import { assert } from "../support/assert.ts";
import {
  connected,
  grantFor,
  message,
  track,
} from "./support/scripted_broker.ts";

Deno.test("shipped bug: traffic in one direction does not stop the pings", async () => {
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
  Deno.test(`shipped bug: outgoing traffic does not hide a dead link (writes: ${writeMode})`, async () => {
    await using s = await connected({ keepAlive: 10 });
    s.link.writeMode = writeMode;
    for (const waitMs of [4000, 4000, 4000, 2999]) {
      await s.clock.advance(waitMs);
      track(s.client.publish("out", ""));
    }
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
