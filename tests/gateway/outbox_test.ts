import { createHash } from "node:crypto";
import { gunzipSync } from "node:zlib";
import { entryOf } from "../../gateway/outbox/entry.ts";
import { Outbox } from "../../gateway/outbox/outbox.ts";
import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { memoryLog, range } from "./support.ts";

const HEAD = { start: "a", end: "b", columns: [{ name: "x", type: "str" }] };
const rowsOf = (count, length) =>
  range(0, count).map((n) => [String(n).padEnd(length, "é")]);

const openOutbox = (kv, names = ["r"], { compress, ...context } = {}) =>
  Outbox.open(
    {
      kv,
      log: memoryLog(),
      gateway: "g",
      stream: "s",
      maxBytes: 1e9,
      ...context,
    },
    names.map((name) => ({ name, compress })),
  );

/** Sends until `done`. `accept` may throw, as the link does on a refusal. */
async function send(outbox, { limit = 1 << 24, accept, done } = {}) {
  const sent = [];
  const stop = new AbortController();
  const sending = outbox.send({
    isConnected: true,
    whenConnected: () => Promise.resolve(),
    payloadLimit: () => limit,
    deliver: (_, payload, gzip) =>
      Promise.try(() => {
        const message = JSON.parse(
          new TextDecoder().decode(
            gzip ? gunzipSync(payload, { maxOutputLength: 1 << 24 }) : payload,
          ),
        );
        sent.push({ ...message, bytes: payload.length });
        return accept?.(message);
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

const addNumbered = async (outbox, numbers, laneOf = () => "r") => {
  for (const n of numbers) {
    await outbox.lane(laneOf(n)).add(entryOf(HEAD, [[n, "x".repeat(100)]]), []);
  }
};
const numbersIn = (sent) => sent.map(({ rows }) => rows[0][0]);

test("past the cap the oldest of all reports go, counted for good and logged once", async (kv) => {
  const log = memoryLog(), context = { log, maxBytes: 60_000 };
  const laneOf = (n) => n % 10 === 0 ? "rare" : "r";
  await addNumbered(
    await openOutbox(kv, ["r", "rare"], context),
    range(0, 1000),
    laneOf,
  );
  assert.equal(log.lines.length, 1);
  assert.match(log.lines[0].message, /outbox is full/);

  const outbox = await openOutbox(kv, [], context);
  const { dropped, depth } = outbox;
  assert.equal(dropped + depth, 1000);
  assert.ok(depth > 300 && depth < 60_000 / 170, `${depth} are left`);
  const sent = await send(outbox);
  assert.deepEqual(numbersIn(sent).sort((a, b) => a - b), range(dropped, 1000));
  const seqs = sent.filter(({ report }) => report === "r").map(({ seq }) =>
    seq
  );
  assert.deepEqual(seqs, range(1, seqs.length + 1));
  assert.deepEqual(await pieces(kv), []);
});

test("the cap spares what is in flight, and leaves no gap in seq", async (kv) => {
  const context = { maxBytes: 2000 };
  const outbox = await openOutbox(kv, ["r"], context);
  await addNumbered(outbox, [0, 1, 2]);
  let flood;
  const first = await send(outbox, {
    accept: async () => {
      await (flood ??= addNumbered(outbox, range(3, 100)));
      throw new Error("the link broke");
    },
    done: (sent) => sent.length > 0,
  });
  const sent = await send(await openOutbox(kv, ["r"], context));
  assert.deepEqual(sent.slice(0, 3), first.slice(0, 3));
  assert.ok(outbox.dropped > 80);
  assert.deepEqual(numbersIn(sent), [
    0,
    1,
    2,
    ...range(3 + outbox.dropped, 100),
  ]);
  assert.deepEqual(sent.map(({ seq }) => seq), range(1, sent.length + 1));
  assert.deepEqual(await pieces(kv), []);
});

test("a result that is larger than the cap is still sent", async (kv) => {
  const outbox = await openOutbox(kv, ["r"], { maxBytes: 1000 });
  await outbox.lane("r").add(entryOf(HEAD, rowsOf(100, 100)), []);
  assert.equal((await send(outbox))[0].rows.length, 100);
});

test("a backlog goes out in order, many messages at a time", async (kv) => {
  const outbox = await openOutbox(kv);
  await addNumbered(outbox, range(0, 1000));
  let flying = 0, most = 0;
  const sent = await send(outbox, {
    accept: async () => {
      most = Math.max(most, ++flying);
      await null;
      flying--;
    },
  });
  assert.deepEqual(numbersIn(sent), range(0, 1000));
  assert.equal(most, 256);
});

test("gzipped parts fit the broker's limit, and the collector's once unzipped", async (kv) => {
  const noise = (n) => createHash("sha512").update(`${n}`).digest("base64");
  const rows = [
    ...range(0, 500).map((n) => [noise(n)]),
    ["x".repeat(100_000)],
    ...rowsOf(500, 100),
  ];
  const outbox = await openOutbox(kv, ["r"], { compress: true });
  await outbox.lane("r").add(entryOf(HEAD, rows), []);
  const sent = await send(outbox, { limit: 2000 });
  assert.deepEqual(sent.flatMap((message) => message.rows), rows);
  assert.ok(sent.every(({ bytes }) => bytes <= 2000));
  assert.ok(sent.length < 50, `${sent.length} messages`);

  await outbox.lane("r").add(entryOf(HEAD, [["x".repeat(1 << 24)]]), []);
  assert.deepEqual(await send(outbox), []);
  assert.equal(outbox.oversized, 1);
});

test("a new stream counts from 1, but what had a seq keeps its old stream", async (kv) => {
  const outbox = await openOutbox(kv);
  await addNumbered(outbox, [0, 1]);
  await send(outbox, {
    accept: ({ seq }) => assert.equal(seq, 1),
    done: (sent) => sent.length > 0,
  });
  await addNumbered(outbox, [2]);
  const sent = await send(await openOutbox(kv, ["r"], { stream: "t" }));
  assert.deepEqual(
    sent.map(({ stream, seq, rows }) => [stream, seq, rows[0][0]]),
    [
      ["s", 2, 1],
      ["t", 1, 2],
    ],
  );
});

test("an idle lane sends after one commit, which fixes the seq for good", async (kv) => {
  const calls = [];
  const spy = Object.fromEntries(
    ["getMany", "range", "commit"].map((name) => [
      name,
      (...args) => (calls.push(name), kv[name](...args)),
    ]),
  );
  const outbox = await openOutbox(spy), lane = outbox.lane("r");
  const cursor = { key: ["cursor"], value: new Uint8Array(1) };
  const rows = rowsOf(100, 100);
  await addNumbered(outbox, [0]);
  await send(outbox);
  let before;
  const sending = send(outbox, {
    limit: 2000,
    accept() {
      before ??= [...calls];
      throw new Error("refused");
    },
    done: (sent) => sent.length > 0,
  });
  calls.length = 0;
  await lane.add(entryOf(HEAD, rows), [cursor]);
  const refused = await sending;
  assert.deepEqual(before, ["commit"]);
  assert.ok((await kv.getMany([cursor.key]))[0]);

  const reopened = await openOutbox(kv);
  assert.equal(reopened.depth, 1);
  const sent = await send(reopened);
  assert.deepEqual(sent, refused.slice(0, sent.length));
  assert.deepEqual(sent.flatMap((message) => message.rows), rows);
  assert.deepEqual(sent.map(({ seq }) => seq), range(2, sent.length + 2));
  assert.deepEqual(await pieces(kv), []);
});
