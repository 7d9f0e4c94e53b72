import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { startCollector } from "../../edge/collector/collector.ts";
import { receive } from "../../edge/collector/inbox.ts";
import { hasSeen, MOST_RUNS, withSeq } from "../../edge/collector/seen.ts";
import { databaseSink } from "../../edge/collector/sink.ts";
import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { MqttClient } from "../../src/mqtt/mod.ts";
import { MsqlError } from "../../src/types/error.ts";
import { memoryLog, range } from "../gateway/support.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";

const [START, END] = ["2026-01-01T00:00:00Z", "2026-01-01T00:01:00Z"];
const raw = (topic, text) => ({
  topic,
  payload: new TextEncoder().encode(text),
});
const report = (seq, fields = {}, topic = "msql/g1/report/r") =>
  raw(
    topic,
    JSON.stringify({
      gateway: "g1",
      report: "r",
      stream: "s",
      seq,
      start: START,
      end: END,
      columns: [{ name: "n", type: "i32" }],
      rows: [[seq]],
      ...fields,
    }),
  );

const rowsOf = async (db, sql) => (await db.query(sql)).rows;
const numbers = async (db) =>
  (await rowsOf(db, "SELECT n FROM fleet.r ORDER BY n")).flat();
const inbox = (db, log = memoryLog()) => (...deliveries) =>
  receive(
    { store: StoredDatabase.of(db).store, log, prefix: "msql" },
    deliveries,
  );

Deno.test("the table has the fleet's columns first, filled from the topic", async () => {
  await using db = await open();
  await inbox(db)(report(1, { gateway: "liar", report: "other" }));
  const { columns, rows } = await db.query("SELECT * FROM fleet.r");
  assert.deepEqual(columns.map(({ name }) => name), [
    "gateway",
    "report_start",
    "report_end",
    "n",
  ]);
  assert.deepEqual(rows, [["g1", START, END, 1]]);
});

Deno.test("duplicates are dropped, and reports out of order are not", async () => {
  await using db = await open();
  const log = memoryLog();
  const deliver = inbox(db, log);
  await deliver(report(3), report(3), report(1));
  await deliver(report(1), report(2), report(3));
  assert.deepEqual(await numbers(db), [1, 2, 3]);
  await deliver(
    report(1, { stream: "new" }),
    report(1, {}, "msql/g2/report/r"),
  );
  assert.deepEqual(await numbers(db), [1, 1, 1, 2, 3]);
  const gaps = log.all("reports are missing");
  assert.deepEqual(gaps.map((g) => [g.first_seq, g.last_seq]), [[1, 2]]);
  assert.deepEqual(
    await rowsOf(db, "SELECT * EXCLUDE (noticed) FROM collector.gaps"),
    [["g1", "r", "s", 1, 2]],
  );
});

Deno.test("a gzipped report is stored as a plain one is", async () => {
  await using db = await open();
  const { topic, payload } = report(1);
  await inbox(db)({ topic, payload: gzipSync(payload) }, report(1), report(2));
  assert.deepEqual(await numbers(db), [1, 2]);
});

for (const key of ["", ", PRIMARY KEY (n)"]) {
  Deno.test(`a report that gains a column widens its table${key}`, async () => {
    await using db = await open();
    await db.query(`CREATE TABLE fleet.r
      (gateway str, report_start ts, report_end ts, n i32${key})`);
    const columns = [{ name: "Fuel", type: "f64" }, { name: "N", type: "i32" }];
    await inbox(db)(report(1));
    await inbox(db)(
      report(2),
      report(3, { columns, rows: [[0.5, 3]] }),
      report(4),
    );
    assert.deepEqual(
      await rowsOf(db, "SELECT n, fuel FROM fleet.r ORDER BY n"),
      [[1, null], [2, null], [3, 0.5], [4, null]],
    );
  });
}

Deno.test("a new column that would break a view is set aside", async () => {
  await using db = await open();
  await inbox(db)(report(1));
  await db.query(`CREATE TABLE v (fuel str);
    CREATE VIEW both_ AS SELECT n, fuel FROM fleet.r, v`);
  await inbox(db)(report(2, { columns: [{ name: "fuel", type: "i32" }] }));
  const [[reason]] = await rowsOf(db, "SELECT reason FROM collector.set_aside");
  assert.match(reason, /would break the view/);
});

Deno.test("two collectors on one database store a report once", async () => {
  const kv = await Deno.openKv(":memory:");
  {
    await using first = await open(kv);
    await using second = await open(kv);
    await Promise.all([first, second].map(async (db) => {
      for (const seq of range(1, 21)) await inbox(db)(report(seq));
    }));
    assert.deepEqual(await numbers(first), range(1, 21));
    await assert.rejects(first.query("SELECT * FROM collector.set_aside"));
  }
  kv.close();
});

Deno.test("every kind of value arrives whole, in any column order", async () => {
  await using db = await open();
  const cells = {
    i64: ["-9223372036854775808", -(2n ** 63n)],
    f64: ["NaN", NaN],
    f32: [0.1, 0.1],
    bool: [true, true],
    str: ["a\n'😀", "a\n'😀"],
    bstr: ["AP8=", new Uint8Array([0, 255])],
    tp: [1.5, 1.5],
    tsrange: [[START, END], [START, END]],
  };
  const message = (seq, types) =>
    report(seq, {
      columns: types.map((type) => ({ name: `a ${type}`, type })),
      rows: [types.map((type) => cells[type][0])],
    });
  const types = Object.keys(cells);
  await inbox(db)(message(1, types), message(2, types.toReversed()));
  const row = ["g1", START, END, ...types.map((type) => cells[type][1])];
  assert.deepEqual(await rowsOf(db, "SELECT * FROM fleet.r"), [row, row]);
});

Deno.test("what cannot be stored is set aside, and blocks nothing", async () => {
  await using db = await open();
  const column = (name, type = "i32") => ({ columns: [{ name, type }] });
  const bad = [
    [raw("msql/g1/report/r", "{oops"), /invalid JSON/],
    [raw("msql/g1/report/r", ""), /JSON/],
    [raw("msql/g1/report/r", "[".repeat(1e6)), /./],
    [
      { topic: "msql/g1/report/r", payload: Uint8Array.of(31, 139, 8) },
      /not valid gzip/,
    ],
    [report(2, {}, "msql/g1/report/a b"), /topic/],
    [report(2, { rows: [[7], ["x"]] }), /row 2: .*x/],
    [report(2, { rows: [[1, 2]] }), /2 values for 1 columns/],
    [report(2, { start: "soon" }), /soon/],
    [raw("msql/g1/status", '{"online": 1}'), /"online"/],
    [
      {
        topic: "msql/g1/report/r",
        payload: new Uint8Array(gzipSync(new Uint8Array(2e7))),
      },
      /unzips to more/,
    ],
    [report(2, column("n", "tp")), /sent as tp, but is i32/],
    [report(2, column("report_end")), /its own column/],
    [report(2, { version: 2 }), /version/],
    [report(1, { rows: [["x"]] }, "msql/g1/report/unmade"), /row 1/],
  ];
  const log = memoryLog();
  await inbox(db, log)(report(1), ...bad.map(([b]) => b), report(2));
  assert.deepEqual(await numbers(db), [1, 2]);
  const aside = await rowsOf(
    db,
    "SELECT topic, payload, reason FROM collector.set_aside",
  );
  for (const [i, [{ topic, payload }, reason]] of bad.entries()) {
    assert.deepEqual(aside[i].slice(0, 2), [topic, payload]);
    assert.match(aside[i][2], reason);
  }
  assert.equal(log.all("set a message aside").length, bad.length);
  await assert.rejects(db.query("SELECT * FROM fleet.unmade"));
});

Deno.test("runs of seen numbers act as a set, and stay bounded", async () => {
  await fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 20 })), (seqs) => {
      const seen = seqs.reduce(withSeq, []);
      assert.deepEqual(
        range(1, 21).filter((seq) => hasSeen(seen, seq)),
        seqs.toSorted((a, b) => a - b),
      );
      assert.equal(
        seen.length,
        seqs.filter((n) => !seqs.includes(n - 1)).length,
      );
    }),
    { seed: 1 },
  );
  const odd = range(0, MOST_RUNS + 5).map((n) => 2 * n + 1);
  const seen = odd.reduce(withSeq, []);
  assert.equal(seen.length, MOST_RUNS);
  assert.ok(odd.every((seq) => hasSeen(seen, seq)));
});

Deno.test("the broker keeps what the collector has not committed", {
  ignore: !hasMosquitto,
}, async () => {
  await using broker = await startMosquitto();
  await using sender = new MqttClient({ brokers: [broker.url] });
  await using db = await open();
  const { store } = StoredDatabase.of(db);
  const publish = ({ topic, payload }) =>
    sender.publish(topic, payload, { qos: 1 });
  const log = memoryLog();

  const failing = startCollector(
    databaseSink(db, log),
    { brokers: broker.url },
    log,
  );
  await failing.subscribed;
  store.begin = () => {
    throw new MsqlError("storage_failure", "the disk is full");
  };
  await publish(report(1));
  await log.waitFor("cannot store reports for now");
  await failing.stop();
  delete store.begin;

  for (const seq of range(2, 201)) await publish(report(seq));
  const collector = startCollector(databaseSink(db, log), {
    brokers: broker.url,
  }, log);
  await waitFor(
    "all reports",
    async () => (await numbers(db).catch(() => [])).length >= 200,
  );
  await collector.stop();
  assert.deepEqual(await numbers(db), range(1, 201));
});

Deno.test("gzipped messages share a commit only up to a size once unzipped", async () => {
  await using db = await open();
  const { store } = StoredDatabase.of(db), begin = store.begin.bind(store);
  let commits = 0;
  store.begin = () => (commits++, begin());
  const padding = "x".repeat(1 << 20);
  await inbox(db)(
    ...range(1, 10).map((seq) => report(seq, { padding }))
      .map(({ topic, payload }) => ({ topic, payload: gzipSync(payload) })),
  );
  assert.deepEqual([commits, await numbers(db)], [3, range(1, 10)]);
});

Deno.test("a message too long for a value is set aside in part", async () => {
  await using db = await open();
  const payload = new Uint8Array((1 << 24) + 1).fill(200);
  await inbox(db)({ topic: "msql/g1/report/r", payload }, report(1));
  assert.deepEqual(await numbers(db), [1]);
  const aside = await rowsOf(db, "SELECT topic FROM collector.set_aside");
  assert.deepEqual(aside, [["msql/g1/report/r"]]);
});

Deno.test("a collector leaves another prefix's reports at the broker", {
  ignore: !hasMosquitto,
}, async () => {
  await using broker = await startMosquitto();
  await using sender = new MqttClient({ brokers: [broker.url] });
  await using db = await open();
  const log = memoryLog();
  const publish = ({ topic, payload }) =>
    sender.publish(topic, payload, { qos: 1 });
  const collect = async (prefix, seq) => {
    const access = { brokers: broker.url, prefix };
    const collector = startCollector(databaseSink(db, log), access, log);
    await collector.subscribed;
    await publish(report(seq, {}, `${prefix}/g1/report/r`));
    const stored = () => numbers(db).catch(() => []);
    await waitFor("the report", async () => (await stored()).includes(seq));
    await collector.stop();
  };
  await collect("msql", 1);
  await publish(report(2));
  await collect("acme/msql", 3);
  await collect("msql", 4);
  assert.deepEqual(await numbers(db), [1, 2, 3, 4]);
});
