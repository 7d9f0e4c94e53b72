import { fromJsonCell, toJsonCell } from "../../src/formats/json_cell.ts";
import { toLiteral } from "../../src/formats/literal.ts";
import { createWriter, render } from "../../src/formats/render.ts";
import { textWidth } from "../../src/formats/text_width.ts";
import { assert } from "../support/assert.ts";

const columnsOf = (types) =>
  Object.entries(types).map(([name, type]) => ({ name, type }));

const SAMPLE = {
  columns: columnsOf({ n: "i64", note: "str" }),
  rows: [[2n ** 60n, 'a,"b"'], [null, ""], [7, null]],
};

Deno.test("a table is boxed and right-aligned", () => {
  assert.equal(
    render({
      columns: columnsOf({ id: "i32", city: "str" }),
      rows: [[1, "東京"], [null, "e\u0301👍"], [3, "Osijek"]],
    }, "table"),
    `+------+----------+
|   id |     city |
+------+----------+
|    1 |   '東京' |
| NULL |    'e\u0301👍' |
|    3 | 'Osijek' |
+------+----------+
`,
  );
});

Deno.test("a cell of a table is a literal", () => {
  for (
    const [cell, type, literal] of [
      [257, "f64", "257.0"],
      [-0, "f64", "-0.0"],
      [1e21, "f64", "1e+21"],
      [NaN, "f64", "f64 'NaN'"],
      [-Infinity, "f32", "f32 '-Infinity'"],
      [1.5, "tp", "1.5::timeperiod"],
      ["it's \\", "str", "'it''s \\'"],
      ["'\\\n\x1b\u202e", "symbol", "E'''\\\\\\n\\u001b\\u202e'"],
      [new Uint8Array([0xab, 1]), "bstr", "x'ab01'"],
      ["2021-01-25T12:26:48.5Z", "ts", "ts '2021-01-25 12:26:48.5'"],
      ["2021-01-25T12:26:48Z", "epoch", "epoch '2021-01-25 12:26:48'"],
      [[1, 5], "i32range", "i32range '[1, 5]'"],
      [
        ["2022-11-20T00:00:00Z", "2022-12-19T00:00:00Z"],
        "tsrange",
        "tsrange '[2022-11-20 00:00:00, 2022-12-19 00:00:00]'",
      ],
    ]
  ) assert.equal(toLiteral(cell, type), literal);
});

Deno.test("one huge cell does not pad every other row", () => {
  const rows = [["x".repeat(100_000)], ["y"]];
  const table = render({ columns: columnsOf({ s: "str" }), rows }, "table");
  assert.ok(table.includes(rows[0][0]) && table.length < 110_000);
});

Deno.test("text is as wide as a terminal draws it", () => {
  for (
    const [text, width] of [
      ["👨‍👩‍👧🇭🇷👍🏽☝🏽❤️1️⃣", 12],
      ["©1#", 3],
      ["한글".normalize("NFD"), 4],
      ["ｶﾞＡ", 4],
      ["น้ำ", 2],
      ["a\u0301\u0323\u200bb", 2],
    ]
  ) assert.equal(textWidth(text), width, text);
});

Deno.test("a large table goes out in blocks, with a new header to widen", () => {
  const writer = createWriter(columnsOf({ n: "i32" }), "table");
  const block = Array(300_000).fill([1]);
  assert.ok(writer.write(block).startsWith("+---+\n| n |\n+---+\n| 1 |\n"));
  assert.ok(writer.write(block) === "| 1 |\n".repeat(block.length));
  assert.equal(writer.write([[22]]), "");
  assert.equal(writer.end(), "+----+\n|  n |\n+----+\n| 22 |\n+----+\n");
});

Deno.test("TSV quotes a tab, but not a comma", () => {
  const rows = [[1, "a,b"], [null, "a\tb"], [2, ""]];
  assert.equal(
    render({ ...SAMPLE, rows }, "tsv"),
    'n\tnote\n1\ta,b\n\t"a\tb"\n2\t""\n',
  );
});

Deno.test("CSV keeps NULL and empty text apart", () => {
  assert.equal(
    render(SAMPLE, "csv"),
    'n,note\n1152921504606846976,"a,""b"""\n,""\n7,\n',
  );
});

Deno.test("JSON has an object a row, and loses no repeated name", () => {
  const objects = [
    { n: "1152921504606846976", note: 'a,"b"' },
    { n: null, note: "" },
    { n: 7, note: null },
  ];
  assert.deepEqual(JSON.parse(render(SAMPLE, "json")), objects);
  const lines = render(SAMPLE, "ndjson").trimEnd().split("\n");
  assert.deepEqual(lines.map((line) => JSON.parse(line)), objects);
  const columns = ["a", "a", "a_2", "1"].map((name) => ({ name, type: "i8" }));
  assert.equal(
    render({ columns, rows: [[1, 2, 3, 4]] }, "ndjson"),
    '{"a":1,"a_3":2,"a_2":3,"1":4}\n',
  );
});

Deno.test("batches give the text that the whole result gives", () => {
  for (const format of ["table", "csv", "json", "ndjson"]) {
    const writer = createWriter(SAMPLE.columns, format);
    const batches = [[], SAMPLE.rows.slice(0, 2), [], SAMPLE.rows.slice(2)];
    const text = batches.map((rows) => writer.write(rows)).join("");
    assert.equal(text + writer.end(), render(SAMPLE, format));
    assert.equal(render({ columns: [], rows: [] }, format), "");
  }
});

Deno.test("a result with no rows keeps its header", () => {
  const empty = { columns: columnsOf({ n: "i32" }), rows: [] };
  assert.equal(render(empty, "table"), "+---+\n| n |\n+---+\n");
  assert.equal(render(empty, "csv"), "n\n");
  assert.equal(render(empty, "json"), "[]\n");
});

Deno.test("an unknown format is refused", () => {
  assert.throws(() => render(SAMPLE, "toString"), { code: "invalid_argument" });
});

Deno.test("a cell comes back from its JSON form", () => {
  for (
    const [cell, type, json] of [
      [2n ** 63n, "u64", "9223372036854775808"],
      [NaN, "f64", "NaN"],
      [new Uint8Array([1, 2]), "bstr", "AQI="],
      [[1, Infinity], "f64range", [1, "Infinity"]],
      ["NaN", "str", "NaN"],
    ]
  ) {
    assert.deepEqual(toJsonCell(cell), json);
    assert.deepEqual(fromJsonCell(json, type), cell);
  }
});
