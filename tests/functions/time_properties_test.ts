// The time functions against Temporal, which some versions of Deno lack.
import * as fc from "fast-check";
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";

const SEED = 20240331;
const ignore = typeof Temporal === "undefined";

// Changes of half an hour, of a whole day, and at or just after midnight.
const ZONES = [
  "UTC",
  "Europe/Berlin",
  "America/Havana",
  "America/Sao_Paulo",
  "America/St_Johns",
  "Asia/Kathmandu",
  "Australia/Lord_Howe",
  "Pacific/Apia",
];

const zone = fc.constantFrom(...ZONES);
const spread = (min, max) => fc.noBias(fc.bigInt({ min, max }));
const at = (micros, zone) => new Temporal.ZonedDateTime(micros * 1000n, zone);
const HOUR = 3_600_000_000n;

/** From the year 4 to 9995, which leaves room to step. */
const anyTime = fc.tuple(spread(-62n * 10n ** 15n, 25328n * 10n ** 13n), zone)
  .map(([micros, zone]) => at(micros, zone));
const nearChange = fc.tuple(
  spread(0n, 17n * 10n ** 14n),
  zone,
  fc.oneof(spread(-2n * HOUR, 2n * HOUR), spread(-30n * HOUR, 30n * HOUR)),
).map(([micros, zone, away]) => {
  const time = at(micros, zone);
  const change = time.getTimeZoneTransition("next") ?? time;
  return change.add({ microseconds: Number(away) });
});
const time = fc.oneof(anyTime, nearChange, nearChange);

const microsOf = (time) => time.epochNanoseconds / 1000n;
const wallOf = (time) => microsOf(time) + BigInt(time.offsetNanoseconds / 1000);
const modulo = (a, b) => (a % b + b) % b;
const later = (plain, { timeZoneId }) =>
  plain.toZonedDateTime(timeZoneId, { disambiguation: "later" });

/** Runs `sql` over rows of an instant t, its zone z and a count n. */
function agrees(sql, expected, count = fc.constant(0)) {
  Deno.test(`${sql} agrees with Temporal`, { ignore }, async () => {
    const cases = await fc.sample(fc.tuple(time, count), {
      seed: SEED,
      numRuns: 400,
    });
    const values = cases.map(([time, n], i) =>
      `(${i}, ts '${time.toInstant()}', '${time.timeZoneId}', ${n})`
    );
    await using db = await open();
    const { rows } = await db.query(
      `SELECT (${sql})::str FROM (VALUES ${values}) AS v(i, t, z, n) ORDER BY i`,
    );
    cases.forEach(([time, n], i) => {
      assert.equal(rows[i][0], String(expected(time, n)), `${time}, ${n}`);
    });
  });
}

const dayStart = (date, time) =>
  microsOf(date.toZonedDateTime(time.timeZoneId));
const STARTS = {
  day: (date) => date,
  week: (date) => date.subtract({ days: date.dayOfWeek - 1 }),
  month: (date) => date.with({ day: 1 }),
  quarter: (date) =>
    date.with({ month: date.month - (date.month - 1) % 3, day: 1 }),
  year: (date) => date.with({ month: 1, day: 1 }),
};
for (const [unit, start] of Object.entries(STARTS)) {
  agrees(
    `epoch_us(date_trunc('${unit}', t, z))`,
    (time) => dayStart(start(time.toPlainDate()), time),
  );
}

const MONDAY = 946_857_600_000_000n;
agrees(
  "epoch_us(time_bucket(tp '1us' * n, t))",
  (time, width) => microsOf(time) - modulo(microsOf(time) - MONDAY, width),
  fc.oneof(spread(1n, HOUR), spread(1n, 17_000n * HOUR)),
);

// Walks back by minutes until the clocks show an edge, or have jumped over one.
agrees("epoch_us(time_bucket(tp '1min' * n, t, z))", (time, minutes) => {
  const width = BigInt(minutes) * 60_000_000n;
  const edgeBefore = (wall) => wall - modulo(wall - MONDAY, width);
  let start = time.subtract({
    microseconds: Number(modulo(wallOf(time), 60_000_000n)),
  });
  for (;;) {
    const before = start.subtract({ minutes: 1 });
    const edge = edgeBefore(wallOf(start));
    if (edge === wallOf(start) || edge > wallOf(before)) return microsOf(start);
    start = before;
  }
}, fc.constantFrom(1, 7, 15, 45, 60, 120));

const FIELDS = {
  year: "year",
  month: "month",
  day: "day",
  hour: "hour",
  minute: "minute",
  doy: "dayOfYear",
  isodow: "dayOfWeek",
  week: "weekOfYear",
  isoyear: "yearOfWeek",
};
agrees(
  `concat_ws(' ', ${
    Object.keys(FIELDS).map((name) => `date_part('${name}', t, z)::i64`)
  })`,
  (time) => Object.values(FIELDS).map((name) => time[name]).join(" "),
);

for (const unit of ["days", "months"]) {
  agrees(`epoch_us(date_add('${unit}', n, t, z))`, (time, n) => {
    const plain = time.toPlainDateTime().add({ [unit]: n });
    return microsOf(n === 0 ? time : later(plain, time));
  }, fc.oneof(fc.constantFrom(-1, 1), fc.integer({ min: -24, max: 24 })));
}

agrees("date_diff('day', t, t + tp '1h' * n, z)", (time, hours) => {
  return time.toPlainDate().until(time.add({ hours }).toPlainDate()).days;
}, fc.integer({ min: -60, max: 60 }));

for (
  const format of [
    "YYYYMMDDHH24MISSUS",
    "Day, FMDDth Month YYYY, HH12:MI:SS.US a.m.",
    "IYYY-IW-ID SSSS.US",
  ]
) {
  agrees(
    `epoch_us(parse_ts(to_char(t, '${format}', z), '${format}', z))`,
    (time) => microsOf(later(time.toPlainDateTime(), time)),
  );
}

// Reading UTC's clocks as the zone's reaches the times that it skipped.
agrees(
  "epoch_us(parse_ts(to_char(t), z))",
  (time) => microsOf(later(time.withTimeZone("UTC").toPlainDateTime(), time)),
);
