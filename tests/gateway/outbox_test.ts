import { entryOf } from "../../gateway/outbox/entry.ts";
import { Outbox } from "../../gateway/outbox/outbox.ts";
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { memoryLog, range } from "./support.ts";

const HEAD = { start: "a", end: "b", columns: [{ name: "x", type: "str" }] };
const rowsOf = (count, length) =>
  range(0, count).map((n) => [String(n).padEnd(length, "é")]);

const openOutbox = (kv, reports = ["r"]) =>
  Outbox.open({ kv, log: memoryLog(), gateway: "g", stream: "s" }, reports);

/** Sends until `done`. `accept` may throw, as the link does on a refusal. */
async function send(outbox, { limit = 1 << 24, accept, done } = {}) {
  const sent = [];
  const stop = new AbortController();
  const sending = outbox.send({
    whenConnected: () => Promise.resolve(),
    payloadLimit: () => limit,
    deliver: (_, payload) =>
      Promise.try(() => {
        const message = JSON.parse(new TextDecoder().decode(payload));
        sent.push({ ...message, bytes: payload.length });
        accept?.(message);
      }),
  }, stop.signal);
  await waitFor("the outbox", () => done ? done(sent) : outbox.depth === 0);
  stop.abort();
  await sending;
  return sent;
}

function test(name, body) {
  Deno.test(name, async () => {
    const kv = await openDenoKv(":memory:");
    try {
      await body(kv);
    } finally {
      await kv.close();
    }
  });
}

const pieces = (kv) => kv.range(["gateway", "outbox", "piece"], { limit: 10 });

test("a result larger than a commit is split to the limit, then deleted", async (kv) => {
  const rows = rowsOf(5000, 200);
  await (await openOutbox(kv)).lane("r").add(entryOf(HEAD, rows), []);
  const sent = await send(await openOutbox(kv, []), { limit: 9000 });
  assert.deepEqual(sent.flatMap((message) => message.rows), rows);
  assert.deepEqual(sent.map(({ seq }) => seq), range(1, sent.length + 1));
  assert.ok(sent.every(({ bytes }) => bytes <= 9000));
  assert.deepEqual(await pieces(kv), []);
});

test("an unacknowledged seq keeps its rows, though the limit changes", async (kv) => {
  const rows = rowsOf(100, 100);
  const outbox = await openOutbox(kv);
  await outbox.lane("r").add(entryOf(HEAD, rows), []);
  const before = await send(outbox, {
    limit: 2000,
    accept: ({ seq }) => assert.equal(seq % 2, 1),
    done: (sent) => sent.length > 0,
  });
  assert.equal(outbox.depth, 1);
  const after = await send(await openOutbox(kv));
  const refused = before
    .filter(({ seq }, index) => seq % 2 === 0 && seq === index + 1);
  assert.ok(refused.length > 1);
  assert.deepEqual(after, refused);
});

test("a refused report holds up no other", async (kv) => {
  const outbox = await openOutbox(kv, ["denied", "r"]);
  for (const name of ["denied", "r", "denied", "r"]) {
    await outbox.lane(name).add(entryOf(HEAD, [["x"]]), []);
  }
  await send(outbox, {
    accept: ({ report }) => assert.equal(report, "r"),
    done: () => outbox.lane("r").depth === 0,
  });
  assert.equal((await openOutbox(kv)).depth, 2);
});

test("a row that fits no packet waits aside for a higher limit", async (kv) => {
  const big = ["x".repeat(100_000)];
  const outbox = await openOutbox(kv);
  await outbox.lane("r").add(entryOf(HEAD, [["a"], big, ["b"], big]), []);
  const small = await send(outbox, { limit: 1000 });
  assert.equal(outbox.oversized, 2);
  const large = await send(await openOutbox(kv));
  assert.deepEqual([...small, ...large].map(({ seq, rows }) => [seq, rows]), [
    [1, [["a"]]],
    [2, [["b"]]],
    [3, [big]],
    [4, [big]],
  ]);
});

test("a failure at any commit of a large result leaves no trace", async (kv) => {
  const cursor = { key: ["cursor"], value: new Uint8Array(1) };
  for (const failAt of [1, 2, 3]) {
    let writes = 0;
    const failing = {
      getMany: (keys) => kv.getMany(keys),
      range: (prefix, options) => kv.range(prefix, options),
      commit: (checks, mutations) =>
        mutations[0].value && ++writes === failAt
          ? Promise.reject(new Error("disk full"))
          : kv.commit(checks, mutations),
    };
    const lane = (await openOutbox(failing)).lane("r");
    const large = entryOf(HEAD, rowsOf(4000, 200));
    await assert.rejects(lane.add(large, [cursor]), /disk full/);
  }
  assert.deepEqual(await kv.getMany([cursor.key]), [null]);
  const outbox = await openOutbox(kv);
  await outbox.lane("r").add(entryOf(HEAD, [["x"]]), []);
  assert.deepEqual((await send(outbox)).map(({ rows }) => rows), [[["x"]]]);
  assert.deepEqual(await pieces(kv), []);
});
