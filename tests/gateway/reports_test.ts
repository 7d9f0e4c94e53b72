import { Outbox } from "../../gateway/outbox/outbox.ts";
import { cron } from "../../gateway/reports/cron.ts";
import { Reporter } from "../../gateway/reports/reporter.ts";
import { every } from "../../gateway/reports/schedule.ts";
import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { memoryLog, range } from "./support.ts";

const NOON = Date.UTC(2026, 0, 31, 12);
const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const IN_WINDOW = "FROM r WHERE t >= $start AND t < $end";

async function database(rows = []) {
  const db = StoredDatabase.of(await open());
  await db.query("CREATE TABLE r (t ts, n i32)");
  if (rows.length > 0) await db.insert("r", rows);
  return db;
}

/** Runs the reports with the clock at `time`, until `done` says so. It may set the clock. */
async function runAt(db, time, reports, done) {
  const log = memoryLog();
  const stop = new AbortController();
  const { signal } = stop;
  const outbox = await Outbox.open(
    { kv: db.store.kv, log, gateway: "g", stream: "s", maxBytes: 1e9 },
    reports,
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
  looks = 0;
  const running = [reporter.run(), outbox.send(uplink, signal)];
  const seen = { sent, log, reporter, setClock: (to) => time = to };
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
  const reports = [{ name: "m", schedule: every(MINUTE), delayMs: 5000, sql }];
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
  const last = 1440 + 10;
  await using db = await database([at(9, 1), at(10, 2), at(last - 1, 3)]);
  const reports = [{
    name: "m",
    schedule: every(MINUTE),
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
  // The window that the stop cut short has run too.
  assert.equal(reporter.dropped, 9);
});

Deno.test("a clock that starts in 1970 causes no flood", async () => {
  await using db = await database();
  const reports = [{
    name: "m",
    schedule: every(MINUTE),
    sql: "SELECT 1 AS one",
  }];
  await runAt(db, 5000, reports);
  await runAt(db, NOON, reports);
  const { sent, reporter } = await runAt(db, NOON + MINUTE, reports, count(1));
  assert.deepEqual(sent.map(({ start }) => start), ["2026-01-31T12:00:00Z"]);
  assert.equal(reporter.dropped, 0);
});

Deno.test("a window that fails holds up no later one", async () => {
  await using db = await database([at(0, 0), at(1, 5)]);
  const sql = `SELECT 10 / n AS q ${IN_WINDOW}`;
  const reports = [{ name: "m", schedule: every(MINUTE), sql }];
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

const ONE = "SELECT 1 AS one";
const startsOf = (...runs) =>
  runs.flatMap(({ sent }) => sent.map(({ start }) => Date.parse(start)));
const minutes = (from, to) => range(from, to).map((n) => NOON + n * MINUTE);

Deno.test("a wild jump forward that is corrected neither floods nor silences", async () => {
  await using db = await database();
  const reports = [{ name: "m", schedule: every(MINUTE), sql: ONE }];
  const far = 3650 * 1440;
  await runAt(db, NOON, reports);
  const jumped = await runAt(
    db,
    NOON + MINUTE,
    reports,
    ({ sent, setClock }) => {
      if (sent.length === 1) setClock(NOON + far * MINUTE);
      if (sent.length === 62) setClock(NOON + 4 * MINUTE);
      return sent.length >= 64;
    },
  );
  assert.deepEqual(startsOf(jumped), [
    ...minutes(0, 2),
    ...minutes(far - 60, far),
    ...minutes(2, 4),
  ]);
  assert.equal(jumped.reporter.dropped, 0);
  assert.equal(jumped.log.all("the clock jumped").length, 2);
});

Deno.test("windows that were reported early are not repeated when their time comes", async () => {
  await using db = await database();
  const reports = [{ name: "m", schedule: every(MINUTE), sql: ONE }];
  const until = (minute, n) =>
    runAt(db, NOON + minute * MINUTE, reports, count(n));
  const runs = [];
  for (
    const [minute, n] of [
      [10, 0],
      [12, 2],
      [0, 0],
      [3, 3],
      [10.5, 7],
      [11, 0],
      [14, 2],
    ]
  ) {
    runs.push(await until(minute, n));
  }
  assert.deepEqual(startsOf(...runs), [
    ...minutes(10, 12),
    ...minutes(0, 10),
    ...minutes(12, 14),
  ]);
});

Deno.test("a start years ahead catches up a month, and the true time goes on", async () => {
  await using db = await database();
  const reports = [{ name: "d", schedule: every(DAY), sql: ONE }];
  await runAt(db, NOON, reports);
  const ahead = await runAt(db, NOON + 1000 * DAY, reports, count(32));
  assert.equal(ahead.sent.length, 32);
  const { sent } = await runAt(db, NOON + 2 * DAY, reports, count(1));
  assert.deepEqual(sent.map(({ start }) => start), ["2026-02-01T00:00:00Z"]);
});

Deno.test("cron windows run from one firing to the next, in their time zone", async () => {
  await using db = await database();
  const schedule = await cron("0 6,18 * * *", "Europe/Berlin");
  const reports = [{ name: "shift", schedule, sql: ONE }];
  await runAt(db, Date.parse("2026-03-28T12:00Z"), reports);
  const { sent } = await runAt(
    db,
    Date.parse("2026-03-29T16:00Z"),
    reports,
    count(3),
  );
  assert.deepEqual(sent.map(({ start, end }) => [start, end]), [
    ["2026-03-28T05:00:00Z", "2026-03-28T17:00:00Z"],
    ["2026-03-28T17:00:00Z", "2026-03-29T04:00:00Z"],
    ["2026-03-29T04:00:00Z", "2026-03-29T16:00:00Z"],
  ]);
});

Deno.test("cron only moves forward through a change of summer time", async () => {
  for (const pattern of ["*/20 * * * *", "30 2 * * *"]) {
    const schedule = await cron(pattern, "Europe/Berlin");
    for (const night of ["2026-03-28T23:00Z", "2026-10-24T23:00Z"]) {
      for (
        const time of range(0, 12).map((n) =>
          Date.parse(night) + n * 17 * MINUTE
        )
      ) {
        assert.ok(schedule.after(time) > time);
        assert.ok(
          schedule.atOrBefore(time) <= time,
          `${pattern} ${new Date(time).toISOString()}`,
        );
      }
    }
  }
  const hourly = await cron("0 * * * *");
  assert.equal(hourly.atOrBefore(NOON), NOON);
  assert.equal(hourly.atOrBefore(NOON - 1), NOON - 60 * MINUTE);
  assert.equal(hourly.countBetween(NOON, NOON + 3650 * DAY), 3650 * 24);
});

Deno.test("a batched incremental report runs after a missed turn, and after the clock goes back", async () => {
  await using db = await database([{ n: 1 }]);
  const reports = [{
    name: "b",
    on: "r",
    schedule: every(DAY),
    sql: "SELECT n FROM r",
  }];
  assert.deepEqual((await runAt(db, NOON, reports)).sent, []);
  await runAt(db, NOON + 1000 * DAY, reports, count(1));
  await db.insert("r", [{ n: 2 }]);
  const { sent } = await runAt(db, NOON, reports, ({ sent, setClock }) => {
    setClock(NOON + DAY);
    return sent.length > 0;
  });
  assert.deepEqual(sent[0].rows, [[2]]);
});

Deno.test("a slow report holds up no other, and no timer", async () => {
  await using db = await database(range(0, 5000).map((n) => ({ n })));
  const sql = "SELECT sum(a.n % 7 + b.n % 5 * c.n) AS s FROM r a, r b, r c";
  const reports = [
    { name: "slow", on: "r", sql },
    { name: "m", schedule: every(MINUTE), sql: ONE },
  ];
  await runAt(db, NOON, reports.slice(1));
  const { sent, reporter } = await runAt(
    db,
    NOON + 3 * MINUTE,
    reports,
    count(3),
  );
  assert.deepEqual(sent.map(({ report }) => report), ["m", "m", "m"]);
  assert.deepEqual(reporter.failing, []);
});

Deno.test("an incremental report follows its table through ALTER, DROP and CREATE", async () => {
  await using db = await database([{ n: 1 }]);
  const changes = [
    "ALTER TABLE r DROP COLUMN t; ALTER TABLE r ADD COLUMN x i32; INSERT INTO r VALUES (2, 20)",
    "DROP TABLE r; CREATE TABLE r (s str); INSERT INTO r VALUES ('new')",
  ];
  let made = 0;
  const reports = [{ name: "all", on: "r", sql: "SELECT * FROM r" }];
  const { sent } = await runAt(db, NOON, reports, ({ sent, reporter }) => {
    if (sent.length > made && made < changes.length) {
      db.query(changes[made++]).then(async () =>
        reporter.rowsArrived(await db.table("r"))
      );
    }
    return sent.length === 3;
  });
  assert.deepEqual(sent.map(({ rows }) => rows), [[[null, 1]], [[2, 20]], [[
    "new",
  ]]]);
});

Deno.test("expired rows stay until every incremental report has seen them", async () => {
  await using db = await database();
  await db.query("ALTER TABLE r SET (time = t, retention = tp '1h')");
  const stored = async () => {
    await db.query("VACUUM r");
    const table = await db.table("r");
    using snapshot = await db.store.snapshot([table]);
    return snapshot.table(table).rowCount;
  };
  const sum = { name: "sum", on: "r", sql: "SELECT sum(n) AS n FROM r" };
  const bad = { name: "bad", on: "r", sql: "SELECT 1 / n AS q FROM r" };
  await runAt(db, NOON, [sum, bad]);
  for (const n of range(0, 200)) await db.insert("r", [{ t: new Date(0), n }]);
  assert.equal(await stored(), 200);
  assert.deepEqual((await db.query("SELECT n FROM r")).rows, []);

  const { sent } = await runAt(db, NOON, [sum, bad], count(1));
  assert.deepEqual(sent[0].rows, [[199 * 100]]);
  assert.equal(await stored(), 200);
  await runAt(db, NOON, [sum]);
  assert.equal(await stored(), 0);
});
