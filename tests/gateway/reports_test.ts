import { Outbox } from "../../gateway/outbox/outbox.ts";
import { MOST_MISSED_WINDOWS } from "../../gateway/reports/periodic.ts";
import { Reporter } from "../../gateway/reports/reporter.ts";
import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { memoryLog, range } from "./support.ts";

const NOON = Date.UTC(2026, 0, 31, 12);
const MINUTE = 60_000;
const IN_WINDOW = "FROM r WHERE t >= $start AND t < $end";

async function database(rows = []) {
  const db = StoredDatabase.of(await open());
  await db.query("CREATE TABLE r (t ts, n i32)");
  if (rows.length > 0) await db.insert("r", rows);
  return db;
}

/** Runs the reports with the clock held at `time`, until `done` says so. */
async function runAt(db, time, reports, done) {
  const log = memoryLog();
  const stop = new AbortController();
  const { signal } = stop;
  const outbox = await Outbox.open(
    { kv: db.store.kv, log, gateway: "g", stream: "s" },
    reports.map(({ name }) => name),
  );
  let looks = 0;
  const now = () => (looks++, time);
  const reporter = await Reporter.open(
    reports.map((report) => ({ delayMs: 0, ...report })),
    { db, log, signal, now },
    outbox,
  );
  const sent = [];
  const uplink = {
    whenConnected: () => Promise.resolve(),
    payloadLimit: () => 1 << 20,
    deliver: (_, bytes) =>
      sent.push(JSON.parse(new TextDecoder().decode(bytes))),
  };
  const running = [reporter.run(), outbox.send(uplink, signal)];
  const seen = { sent, log, reporter };
  try {
    await waitFor(
      "the reports",
      () => looks > 0 && (done?.(seen) ?? true) && outbox.depth === 0,
    );
  } finally {
    stop.abort();
    await Promise.all(running);
  }
  return seen;
}

const count = (n) => ({ sent }) => sent.length >= n;
const at = (minutes, n = 1) => ({ t: new Date(NOON + minutes * MINUTE), n });

Deno.test("missed windows are caught up in order, after their delay", async () => {
  await using db = await database([at(0.5), at(1), at(1.9), at(2.5)]);
  const sql = `SELECT count(*) AS n ${IN_WINDOW}`;
  const reports = [{ name: "m", everyMs: MINUTE, delayMs: 5000, sql }];
  await runAt(db, NOON + 20_000, reports);
  const early = await runAt(db, NOON + 3 * MINUTE + 4999, reports, count(2));
  const back = await runAt(db, NOON, reports);
  const late = await runAt(db, NOON + 3 * MINUTE + 5000, reports, count(1));
  assert.deepEqual(
    [early, back, late].map(({ sent }) =>
      sent.map(({ seq, start, end, rows }) => [seq, start, end, rows])
    ),
    [
      [
        [1, "2026-01-31T12:00:00Z", "2026-01-31T12:01:00Z", [[1]]],
        [2, "2026-01-31T12:01:00Z", "2026-01-31T12:02:00Z", [[2]]],
      ],
      [],
      [[3, "2026-01-31T12:02:00Z", "2026-01-31T12:03:00Z", [[1]]]],
    ],
  );
});

Deno.test("catching up is bounded, and empty results are not sent", async () => {
  const last = MOST_MISSED_WINDOWS + 10;
  await using db = await database([at(9, 1), at(10, 2), at(last - 1, 3)]);
  const reports = [{
    name: "m",
    everyMs: MINUTE,
    sql: `SELECT n ${IN_WINDOW}`,
  }];
  await runAt(db, NOON, reports);
  const { sent, reporter } = await runAt(
    db,
    NOON + last * MINUTE,
    reports,
    count(2),
  );
  assert.deepEqual(sent.map(({ seq, rows }) => [seq, rows]), [
    [1, [[2]]],
    [2, [[3]]],
  ]);
  assert.equal(reporter.dropped, 10);
});

Deno.test("a clock that starts in 1970 causes no flood", async () => {
  await using db = await database();
  const reports = [{ name: "m", everyMs: MINUTE, sql: "SELECT 1 AS one" }];
  await runAt(db, 5000, reports);
  await runAt(db, NOON, reports);
  const { sent, reporter } = await runAt(db, NOON + MINUTE, reports, count(1));
  assert.deepEqual(sent.map(({ start }) => start), ["2026-01-31T12:00:00Z"]);
  assert.equal(reporter.dropped, 0);
});

Deno.test("a window that fails holds up no later one", async () => {
  await using db = await database([at(0, 0), at(1, 5)]);
  const sql = `SELECT 10 / n AS q ${IN_WINDOW}`;
  const reports = [{ name: "m", everyMs: MINUTE, sql }];
  await runAt(db, NOON, reports);
  const { sent, log } = await runAt(db, NOON + 2 * MINUTE, reports, count(1));
  assert.deepEqual(sent[0].rows, [[2]]);
  assert.match(log.all("report failed")[0].outcome, /dropped .*12:00:00Z/);
});

Deno.test("a failing incremental report keeps its rows, and holds up no other", async () => {
  await using db = await database([{ n: 0 }, { n: 5 }]);
  const good = { name: "good", on: "r", sql: "SELECT n FROM r" };
  const bad = { name: "bad", on: "r", sql: "SELECT 10 / n AS q FROM r" };
  const first = await runAt(
    db,
    NOON,
    [bad, good],
    ({ sent, reporter }) => sent.length > 0 && reporter.failing[0] === "bad",
  );
  assert.deepEqual(first.sent.map(({ report }) => report), ["good"]);
  const mended = { ...bad, sql: "SELECT IF(n = 0, 0, 10 / n) AS q FROM r" };
  const { sent } = await runAt(db, NOON, [mended, good], count(1));
  assert.deepEqual(sent.map(({ rows }) => rows), [[[0], [2]]]);
});

Deno.test("a backlog is reported in slices that add up", async () => {
  await using db = await database(range(0, 120_000).map((n) => ({ n })));
  const sql = "SELECT count(*) AS n, min(n) AS low FROM r";
  const { sent } = await runAt(
    db,
    NOON,
    [{ name: "c", on: "r", sql }],
    count(2),
  );
  assert.deepEqual(sent.flatMap(({ rows }) => rows), [
    [100_000, 0],
    [20_000, 100_000],
  ]);
});

Deno.test("a report renamed only in case does not send its rows again", async () => {
  await using db = await database([at(0, 1)]);
  const report = { on: "r", sql: "SELECT n FROM r" };
  await runAt(db, NOON, [{ ...report, name: "All" }], count(1));
  await db.insert("r", [at(0, 2)]);
  const { sent } = await runAt(
    db,
    NOON,
    [{ ...report, name: "all" }],
    count(1),
  );
  assert.deepEqual(sent.map(({ rows }) => rows), [[[2]]]);
});
