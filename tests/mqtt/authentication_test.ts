import { Buffer } from "node:buffer";
import { assert } from "../support/assert.ts";
import { connected, simulate, text, track } from "./support/scripted_broker.ts";

const carrying = (data, authenticationMethod = "m") => ({
  authenticationMethod,
  authenticationData: Buffer.from(data),
});
const auth = (reasonCode, ...rest) => ({
  cmd: "auth",
  reasonCode,
  properties: carrying(...rest),
});
const dataOf = ({ properties }) => text(properties.authenticationData);

/** Echoes each step, and gives up on hearing "bad". */
function echo(heard = []) {
  const authenticate = async (step, data) => {
    heard.push(await `${step} ${text(data)}`.trim());
    if (text(data) === "bad") throw new Error("the secret is 42");
    return heard.at(-1);
  };
  return { authenticator: { method: "m", authenticate } };
}

Deno.test("the authenticator runs all its steps on every connection", async () => {
  const heard = [];
  await using s = await simulate(echo(heard));
  for (let round = 0; round < 2; round++) {
    assert.deepEqual((await s.link.take()).map(dataOf), ["initial"]);
    for (const challenge of "12") {
      await s.link.send(auth(0x18, challenge));
      assert.deepEqual((await s.link.take()).map(dataOf), [
        `challenge ${challenge}`,
      ]);
    }
    await s.link.send({
      cmd: "connack",
      reasonCode: 0,
      properties: carrying("proof"),
    });
    assert.deepEqual([s.client.state, heard.splice(0).at(-1)], [
      "connected",
      "final proof",
    ]);
    await s.link.hangUp();
    await s.clock.advance(2000);
  }
});

Deno.test("a broker that fails to authenticate itself gets no message, and is retried", async () => {
  const answers = [
    ["authentication_failed", auth(0x18, "bad")],
    ["authentication_failed", {
      cmd: "connack",
      reasonCode: 0,
      properties: carrying("bad"),
    }],
    ["protocol_error", auth(0x18, "", "other")],
    ["protocol_error", auth(0, "")],
    ["protocol_error", {
      cmd: "connack",
      reasonCode: 0,
      properties: carrying("", "other"),
    }],
  ];
  for (const [code, answer] of answers) {
    await using s = await simulate(echo());
    track(s.client.publish("t", ""));
    await s.link.send(answer);
    assert.deepEqual([
      await s.link.lines(),
      s.client.state,
      s.client.lastError.code,
    ], [["connect"], "waiting", code]);
  }
});

Deno.test("re-authentication lets traffic go on, and callers share its outcome", async () => {
  await using s = await connected(echo());
  const calls = [1, 2].map(() => track(s.client.reauthenticate()));
  assert.deepEqual(await s.link.lines(), ["auth 0x19"]);
  await s.client.publish("t", "");
  await s.link.send(auth(0, "proof"));
  assert.deepEqual(calls.map(({ outcome }) => outcome), [
    "resolved",
    "resolved",
  ]);
  await s.link.send(auth(0, "again"));
  assert.deepEqual(await s.link.lines(), ["publish t", "disconnect 0x82"]);
  await s.link.hangUp();
  await assert.rejects(s.client.reauthenticate(), { code: "not_connected" });
});

Deno.test("a failed re-authentication is told to both sides, without its secret", async () => {
  const answers = [
    ["authentication_failed", 0x80, auth(0x18, "bad")],
    ["authentication_failed", 0x80, auth(0, "bad")],
    ["protocol_error", 0x82, auth(0x18, "", "other")],
    ["malformed_packet", 0x81, auth(0x19, "")],
  ];
  for (const [code, reasonCode, answer] of answers) {
    await using s = await connected(echo());
    const call = track(s.client.reauthenticate());
    await s.link.take();
    await s.link.send(answer);
    const [disconnect] = await s.link.take();
    assert.deepEqual([call.outcome, disconnect.reasonCode], [code, reasonCode]);
    assert.doesNotMatch(disconnect.properties.reasonString, /42/);
  }
});

Deno.test("without an authenticator, re-authentication does nothing", async () => {
  await using s = await connected();
  await s.client.reauthenticate();
  assert.deepEqual(await s.link.lines(), []);
});

Deno.test("credentials are fetched for each attempt, and a failure to is retried", async () => {
  const answers = [
    () => Promise.reject(new Error("vault down")),
    () => new Promise(() => {}),
    () => ({ password: 7 }),
    ({ broker }) => ({ password: broker }),
    () => Promise.resolve({ username: "bob", password: "new" }),
  ];
  await using s = await simulate({
    username: "ann",
    credentials: (attempt) => answers.shift()(attempt),
    backoff: { maxMs: 1000 },
  });
  assert.deepEqual(
    [s.client.lastError.code, s.client.lastError.cause.message],
    ["authentication_failed", "vault down"],
  );
  await s.clock.advance(6000);
  assert.match(
    s.client.lastError.message,
    /^the credentials function .* 5000 ms/,
  );
  await s.clock.advance(1000);
  assert.match(s.client.lastError.message, /failed: password must be/);
  await s.clock.advance(1000);
  const connects = [await s.link.connack(), await s.reconnect()];
  assert.deepEqual(connects.map((c) => [c.username, text(c.password)]), [[
    "ann",
    "mqtt://a:1883",
  ], ["bob", "new"]]);
});

Deno.test("a token needs no user name", async () => {
  await using s = await simulate({
    credentials: () => ({ password: "token" }),
  });
  const { username, password } = await s.link.connack();
  assert.deepEqual([username, text(password)], [undefined, "token"]);
});
