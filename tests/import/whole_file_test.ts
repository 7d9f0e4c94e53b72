import { Buffer } from "node:buffer";
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { imported } from "./support.ts";

const MANY = 30_000;
const PADDING = "p".repeat(20);

Deno.test("what first appears after many rows is still read right", async () => {
  for (
    const [early, late, type, first, last] of [
      ["1", "1.5", "f64", 1, 1.5],
      ["1", "1,5", "f64", 1, 1.5],
      ["1.500", "0,5", "f64", 1500, 0.5],
      ["4.50", "x", "str", "4.50", "x"],
      ["7", "007", "str", "7", "007"],
      ["x", '"y;\n"""', "str", "x", 'y;\n"'],
      ["", "5", "i64", null, 5],
      [
        "03/04/2024",
        "03/13/2024",
        "ts",
        "2024-03-04T00:00:00Z",
        "2024-03-13T00:00:00Z",
      ],
      ["Graz", "Köln", "str", "Graz", "Köln"],
    ]
  ) {
    const text = `a;b\n${`${early};${PADDING}\n`.repeat(MANY)}${late};z\n`;
    const stream = new Blob([Buffer.from(text, "latin1")]).stream();
    const { columns, rows } = await imported(stream);
    assert.deepEqual(
      [columns[0].type, rows.length, rows[0][0], rows.at(-1)[0]],
      [type, MANY + 1, first, last],
    );
  }
});

Deno.test("a long stream is read twice, and a late key makes a column", async () => {
  const item = `{"a":1,"p":"${"č".repeat(500)}"},\r\n`;
  const { shape, rows } = await imported(
    ReadableStream.from(["[", ...Array(10_000).fill(item), '{"b":true}]']),
  );
  assert.equal(shape, "a i64, p str, b bool");
  assert.equal(rows.filter(([, p]) => p === "č".repeat(500)).length, 10_000);
  assert.deepEqual(rows.at(-1), [null, null, true]);
});

Deno.test("a fault names its line and its cause, and nothing is stored", async () => {
  await using db = await open();
  await db.query("CREATE TABLE x (a i8 NOT NULL, b str)");
  const many = `a,b\r\n${`1,"${PADDING}\r\n"\r\n`.repeat(MANY)}`;
  for (
    const [text, message] of [
      [`${many}300,x`, /^line 60002: column "a": "300" does not fit i8/],
      ["a,b\n,x\n", /^line 2: column "a" is NOT NULL/],
      ["a,b\n1,2\n3\n", /^line 3: expected 2 fields, found 1/],
      ["a,b\n1,2,3\n", /^line 2: expected 2 fields, found 3/],
      ['a,b\n1,2\n3,"x\n4,5\n', /^line 3: a quote is never closed/],
      ['a,b\n1,"x"y\n', /^line 2: field 2 has a stray quote/],
      [`a,b\n1,"${"x".repeat(5e6)}`, /^line 2: the row is over .* 4 MiB/],
      [`{"a":"${"x".repeat(5e6)}"}`, /^line 1: the row is over/],
      ["a,A\n", /^line 1: "a" and "A" name one column/],
      ["\n", /empty/],
      ["PK\x03\x04", /spreadsheet/],
      ['{"a":1}\n{"a":\n', /^line 2: invalid JSON/],
      ['{"a":1,"a":2}', /"a" twice/],
      ['{"a":1}\n{"c":1}', /^line 2: the object names "c"/],
      ['[{"a":1},\n{"a":1,\n}]', /^row 2 \(line 3\): invalid JSON/],
      ['[{"a":1}\n{"a":2}]', /^line 2: expected "," or "\]"/],
      ['[{"a":1},', /expected an object in the JSON, found the end/],
      ['[{"a":1}', /found the end/],
      ["[1]", /expected an object/],
      [`{"a":${"[".repeat(1e5)}`, /nested more than 64/],
    ]
  ) await assert.rejects(db.import("x", text), { name: "MsqlError", message });
  await assert.rejects(db.import("y", `${many}1`), /line 60002/);
  await assert.rejects(db.import("y", many, { signal: AbortSignal.abort() }), {
    code: "aborted",
  });
  await assert.rejects(db.import("y", "a\n1", { create: false }), {
    code: "unknown_table",
  });
  assert.deepEqual((await db.query("SELECT * FROM x")).rows, []);
});

Deno.test("skipErrors stores the rest, and tells of each bad row once", async () => {
  const into = "a i32 PRIMARY KEY, b f64", told = [];
  const file = 'a,b\n1,2\n2,fast\n3\n1,5\n4,"6\n5,7\n';
  const { rows, rejected, rejects } = await imported(file, {
    into,
    skipErrors: true,
    onReject: ({ line }) => told.push(line),
  });
  assert.deepEqual([rows, rejected, told.sort()], [[[1, 2], [5, 7]], 4, [
    3,
    4,
    5,
    6,
  ]]);
  const reason = 'column "b": "fast" is not a number';
  assert.deepEqual(rejects[0], {
    line: 3,
    column: "b",
    value: "fast",
    reason,
    text: "2,fast",
  });
  await assert.rejects(imported("a\n1\n2\n1\n", { into }), {
    code: "duplicate_key",
    line: 4,
  });
  const lines = await imported('{"a":1}\n{"a":"\n7\n{"a":2}', {
    skipErrors: true,
  });
  assert.deepEqual([lines.rows, lines.rejected], [[[1], [2]], 2]);
});

Deno.test("imports that make one table at once all land", async () => {
  await using db = await open();
  const reports = await Promise.all(
    [1, 2, 3].map((n) => db.import("x", `a\n${n}`)),
  );
  assert.equal(reports.filter(({ created }) => created).length, 1);
  assert.deepEqual((await db.query("SELECT sum(a) FROM x")).rows, [[6]]);
});
