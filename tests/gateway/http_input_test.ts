import * as fc from "fast-check";
import { timeOf } from "../../gateway/inputs/times.ts";
import { importerOf } from "../../src/types/cell.ts";
import { assert } from "../support/assert.ts";
import { freePort } from "../support/mosquitto.ts";
import { configWith, input, rowsIn } from "./input_support.ts";
import { ndjson, noBroker, range, startIn, tempFolder } from "./support.ts";

const test = (name, run) =>
  Deno.test(name, async () => {
    using folder = tempFolder();
    const port = freePort();
    const listen = `listen = "127.0.0.1:${port}"`;
    const start = (inputs = input("a", listen), schema = undefined) =>
      startIn(folder, configWith(noBroker(), inputs, schema));
    const post = async (body, { path = "/", ...init } = {}) => {
      const url = `http://127.0.0.1:${port}${path}`;
      const response = await fetch(url, { method: "POST", body, ...init });
      return { status: response.status, ...await response.json() };
    };
    const rows = (sql) => rowsIn(folder, sql);
    await run({ port, listen, start, post, rows });
  });

const counts = (stored, rejected) => ({ status: 200, stored, rejected });

test("a post is answered once stored, with what was rejected", async (t) => {
  const schema = "CREATE TABLE a (n i64, PRIMARY KEY (n))";
  await using _gateway = await t.start(undefined, schema);
  assert.deepEqual(await t.post('{\n"N": 9007199254740993\n}'), counts(1, 0));
  assert.deepEqual(await t.post('{"n":1}\r\n[{"n":2}]\r\n'), counts(2, 0));
  const { rejects, ...answer } = await t.post(
    '{"n":\n[{"n":3},{"n":1},{"n":99999999999999999999}]\n{"n":4}',
  );
  assert.deepEqual(answer, counts(2, 3));
  assert.deepEqual(rejects.map(({ line }) => line), [1, 2, 2]);
  assert.deepEqual(
    (await t.rows("SELECT n FROM a ORDER BY n")).flat(),
    [1, 2, 3, 4, 9007199254740993n],
  );
  assert.deepEqual(
    await t.rows(
      "SELECT target, line, item, text FROM gateway.rejects ORDER BY line, item",
    ),
    [
      ["a", 1, null, '{"n":'],
      ["a", 2, 2, '{"n":1}'],
      ["a", 2, 3, '{"n":99999999999999999999}'],
    ],
  );
});

test("a retry with its key counts once, also after a restart", async (t) => {
  const keyed = (key, n = 1) =>
    t.post(`{"n":${n}}`, { headers: { "Idempotency-Key": key } });
  for (const _ of range(0, 2)) {
    await using _gateway = await t.start();
    const answers = await Promise.all(range(0, 60).map((i) => keyed(i % 20)));
    for (const answer of answers) assert.deepEqual(answer, counts(1, 0));
    assert.equal((await keyed(0, 2)).status, 422);
    assert.deepEqual(await t.rows("SELECT count(*) FROM a"), [[20]]);
  }
});

test("paths, tokens, browsers and sizes", async (t) => {
  await using _gateway = await t.start(
    input("a", t.listen, 'path = "/a"') +
      input("b", t.listen, 'path = "/b"', 'token = "secret"'),
  );
  const status = async (path, headers, body = '{"n":1}') =>
    (await t.post(body, { path, headers })).status;
  assert.equal(await status("/c"), 404);
  assert.equal((await t.post(null, { path: "/a", method: "GET" })).status, 405);
  for (const Origin of ["null", `http://127.0.0.1:${t.port}`]) {
    assert.equal(await status("/a", { Origin }), 403);
  }
  assert.equal(await status("/b"), 401);
  assert.equal(await status("/b", { Authorization: "Bearer wrong" }), 401);
  assert.equal(await status("/b", { Authorization: "Bearer secret" }), 200);
  const large = new Blob([" ".repeat((8 << 20) + 1)]);
  assert.equal(await status("/a", {}, large.stream()), 413);
  const many = JSON.stringify(range(0, 100_000).map((n) => ({ n })));
  assert.equal(await status("/a", {}, many), 200);
  assert.deepEqual(
    await t.rows("SELECT (SELECT count(*) FROM a), (SELECT count(*) FROM b)"),
    [[100_000, 1]],
  );
});

test("nested fields and times of every size are mapped", async (t) => {
  await using gateway = await t.start(input(
    "a",
    t.listen,
    "[input.columns]",
    'N = "data.values[1]"',
    `note = '["a.b"]'`,
    't = ["time", "$arrival"]',
  ));
  const began = Date.now();
  const times = [
    "2026-01-31T09:00:00.5+01:00",
    1769846400.5,
    1769846400500,
    "1769846400500",
    1769846400500000,
    "1769846400500000999",
    null,
  ];
  const readings = times
    .map((Time, n) => ({ Time, DATA: { values: [0, n] }, "a.b": "x", n: -1 }));
  assert.deepEqual(await t.post(ndjson(readings)), counts(7, 0));
  const rows = await t.rows("SELECT n, note, t FROM a");
  assert.ok(Date.parse(rows.pop()[2]) >= began);
  assert.deepEqual(
    rows,
    range(0, 6).map((n) => [n, "x", "2026-01-31T08:00:00.5Z"]),
  );
  assert.ok(!gateway.log.lines.some(({ message }) => /ignoring/.test(message)));
  const late = '{"time": 1e40, "data": {"values": [0, 0]}}';
  assert.equal((await t.post(late)).rejected, 1);
});

Deno.test("a count of any unit gives its exact microsecond", async () => {
  const toTs = importerOf("ts");
  const micros = fc.bigInt({ min: -(10n ** 16n), max: 10n ** 16n });
  const near = fc.bigInt({ min: 17n * 10n ** 14n, max: 22n * 10n ** 14n });
  const property = fc.property(fc.oneof(micros, near), (us) => {
    assert.equal(BigInt(toTs(timeOf(String(us), "us"))), us);
    assert.equal(BigInt(toTs(timeOf(us * 1000n, "ns"))), us);
    const ms = us / 1000n;
    assert.equal(BigInt(toTs(timeOf(Number(ms), "ms"))), ms * 1000n);
  });
  await fc.assert(property, { seed: 1, numRuns: 5000 });
  assert.equal(importerOf("epoch")(timeOf(1769846400999)), 1769846400);
});

test("a flood of bad readings fills neither the table nor the log", async (t) => {
  const flood = ndjson(range(0, 1500).map(() => ({ n: "x".repeat(1200) })));
  for (const _ of range(0, 2)) {
    await using gateway = await t.start();
    for (const _ of range(0, 3)) {
      assert.equal((await t.post(`${flood}{"n":1}`)).stored, 1);
    }
    assert.ok(gateway.log.lines.length < 30);
  }
  assert.deepEqual(
    await t.rows(
      "SELECT count(*), max(n), max(length(text)) FROM gateway.rejects",
    ),
    [[2000, 8500, 1000]],
  );
});

test("a fault in an input names its line", async (t) => {
  const topic = 'topic = "s/+"';
  const faults = [
    [[topic, t.listen], /needs one of/],
    [['topic = "a/#/b"'], /whole last level/],
    [[topic, 'token = "secret"'], /only for an input with listen/],
    [[topic, 'password = "secret"'], /only for an input with broker/],
    [[topic, 'broker = "http://u:secret@127.0.0.1"'], /not a broker address/],
    [['listen = "8081"'], /HOST:PORT/],
    [['listen = "0.0.0.0:8081"'], /needs a token/],
    [[t.listen, input("b", t.listen).trim()], /its own path/],
    [[t.listen, 'columns = { n = "$topic" }'], /only for an input with topic/],
    [[topic, 'columns = { n = "$topic[2]" }'], /past the topic's last level/],
    [[topic, 'columns = { n = "a..b" }'], /names no field/],
    [[topic, 'columns = { noet = "a" }'], /did you mean "note"/],
    [[topic, 'columns = { n = "$arrival" }'], /needs ts or epoch/],
    [[t.listen], /cannot listen/],
  ];
  using _taken = Deno.listen({ hostname: "127.0.0.1", port: t.port });
  for (const [keys, pattern] of faults) {
    const inputs = input("a", ...keys);
    const line = configWith("", inputs).trim().split("\n").length;
    await assert.rejects(t.start(inputs), ({ message }) => {
      assert.match(message, pattern);
      assert.match(message, new RegExp(`toml:${line}: `));
      assert.doesNotMatch(message, /secret/);
      return true;
    });
  }
});
