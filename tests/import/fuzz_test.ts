import * as fc from "fast-check";
import { open, render } from "../../mod.ts";
import { CsvSplitter } from "../../src/formats/reading/csv_splitter.ts";
import { JsonSplitter } from "../../src/formats/reading/json_splitter.ts";
import { assert } from "../support/assert.ts";
import { imported } from "./support.ts";

const pieces = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength: 30 });
const awkward = pieces(
  ...'ač😀 ,;|#"\\\r\n\t[]{}:10.-',
  "NA",
  '{"a":',
  "}\n",
  "2024-03-04",
  "1/2/",
);
const instant = fc.date({
  min: new Date("0001-01-01T00:00:00Z"),
  max: new Date("9999-12-31T00:00:00Z"),
  noInvalidDate: true,
});
const decimal = fc.tuple(fc.integer(), fc.nat(9)).map(([n, places]) =>
  n / 10 ** places
);

const VALUES = {
  str: fc.oneof(awkward, fc.constantFrom("", "NA", "NULL", "007", "m")),
  bool: fc.boolean(),
  i8: fc.integer({ min: -128, max: 127 }),
  i64: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  u64: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
  f32: fc.float().map((value) => value + 0),
  f64: fc.oneof(fc.double(), decimal).map((value) => value + 0),
  ts: fc.oneof(instant, fc.integer().map((n) => new Date(n * 997))),
  epoch: instant,
  tp: fc.integer().map((micros) => micros / 1e6),
  bstr: fc.uint8Array({ maxLength: 6 }),
  f64range: fc.tuple(decimal, decimal),
  tsrange: fc.tuple(instant, instant),
  point: fc.constantFrom("POINT(1.5 2)", "POINT(-16 45.25)"),
  linestring: fc.constant("LINESTRING(0 0, 1 1)"),
};

Deno.test("export then import gives the same table, for every type", async () => {
  const types = Object.keys(VALUES);
  const row = fc.record(
    Object.fromEntries(
      types.map((type) => [`c_${type}`, fc.option(VALUES[type])]),
    ),
  );
  const into = types.map((type) => `c_${type} ${type}`).join(", ");
  await fc.assert(
    fc.asyncProperty(fc.array(row), async (rows) => {
      await using db = await open();
      await db.query(`CREATE TABLE x (${into})`);
      await db.insert("x", rows);
      const result = await db.query("SELECT * FROM x");
      for (const format of ["csv", "tsv", "json", "ndjson"]) {
        const text = render(result, format) || "[]";
        const back = await imported(text, { into, keepEmptyRows: true });
        assert.deepEqual(back.rows, result.rows);
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("any bytes are read or refused, never a crash", async () => {
  const file = fc.oneof(
    awkward,
    fc.tuple(awkward, awkward).map((t) => `{"a":1}\n${t}`),
    fc.uint8Array(),
  );
  await using db = await open();
  let n = 0;
  await fc.assert(
    fc.asyncProperty(file, fc.boolean(), async (file, skipErrors) => {
      // The second time it appends.
      for (const _ of [1, 2]) {
        await db.import(`x${n}`, file, { skipErrors }).catch((error) =>
          assert.equal(error.name, "MsqlError", error.stack)
        );
      }
      await db.query(`DROP TABLE IF EXISTS x${n++}`);
    }),
    { seed: 2, numRuns: 600 },
  );
});

Deno.test("rows are the same wherever a chunk ends", async () => {
  const dialect = {
    separator: ",",
    quote: '"',
    escape: "\\",
    comment: "#",
    keepSpaces: false,
  };
  const json = fc.array(
    fc.record({ a: awkward, b: fc.jsonValue({ maxDepth: 2 }) }),
    { maxLength: 3 },
  );
  const cases = fc.oneof(
    awkward.map((text) => [text, () => new CsvSplitter(dialect)]),
    json.map((
      all,
    ) => [JSON.stringify(all, null, "\r\n"), () => new JsonSplitter(false)]),
    json.map((
      all,
    ) => [
      all.map((one) => JSON.stringify(one)).join("\r\n"),
      () => new JsonSplitter(true),
    ]),
  );
  const rowsOf = (splitter, bytes, cut) => {
    const { block } = splitter;
    const take = () =>
      block.rows.map((
        row,
      ) => [
        row.line,
        row.fault?.reason,
        block.textAt(row, 0),
        block.textAt(row, 1),
      ]);
    const used = splitter.split(bytes.subarray(0, cut), false), first = take();
    splitter.split(bytes.subarray(used), true);
    return [...first, ...take()];
  };
  await fc.assert(
    fc.property(cases, ([text, make]) => {
      const bytes = new TextEncoder().encode(text),
        whole = rowsOf(make(), bytes, 0);
      for (let cut = 1; cut <= bytes.length; cut++) {
        assert.deepEqual(rowsOf(make(), bytes, cut), whole);
      }
    }),
    { seed: 3, numRuns: 200 },
  );
});

Deno.test("a date from its bytes is the date from its text", async () => {
  const part = (max) =>
    fc.tuple(fc.nat(max), fc.constantFrom(1, 2)).map(([n, size]) =>
      `${n}`.padStart(size, "0")
    );
  const date = fc.tuple(
    part(32),
    part(32),
    fc.constantFrom("/", "."),
    fc.array(part(61), { maxLength: 3 }),
  )
    .map(([a, b, mark, clock]) =>
      `${[a, b, 2024].join(mark)} ${clock.join(":")}`.trim()
    );
  const dates = await fc.sample(date, { seed: 4, numRuns: 3000 });
  for (const dateOrder of ["dmy", "mdy"]) {
    const options = {
      into: "t ts",
      dateOrder,
      timezone: "Europe/Zagreb",
      skipErrors: true,
    };
    // A word for NULL with a digit in it sends every cell by its text.
    const [fast, slow] = await Promise.all(
      [["x"], ["-1"]].map((words) =>
        imported(`t\n${dates.join("\n")}`, { ...options, null: words })
      ),
    );
    assert.ok(fast.inserted > 300);
    assert.deepEqual(fast.rows, slow.rows);
  }
});
