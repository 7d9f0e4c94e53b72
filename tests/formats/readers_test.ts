import * as fc from "fast-check";
import { Buffer } from "node:buffer";
import { parseJson } from "../../src/formats/parse_json.ts";
import { readRecords } from "../../src/formats/read_records.ts";
import { render } from "../../src/formats/render.ts";
import { decodeText } from "../../src/formats/text.ts";
import { assert } from "../support/assert.ts";

const read = async (text, format) =>
  await Array.fromAsync(await readRecords(text, format));
const fieldsOf = async (text, format) =>
  (await read(text, format)).map(({ fields }) => fields);
const linesOf = async (text, format) =>
  (await read(text, format)).map(({ line }) => line);

Deno.test("text decodes from UTF-8 and UTF-16, marked or not", () => {
  const text = "grad,n\nČakovec 😀,1\n";
  for (const marked of [text, `\ufeff${text}`]) {
    const little = Buffer.from(marked, "utf16le");
    const big = Buffer.from(little).swap16();
    for (const bytes of [Buffer.from(marked), little, big]) {
      assert.equal(decodeText(bytes), text);
    }
  }
});

Deno.test("bytes of another encoding are refused by their line", () => {
  const latin = Buffer.from(`${"a,b\r\n".repeat(30_000)}caf\xe9,1\n`, "latin1");
  assert.throws(() => decodeText(latin), { line: 30_001, message: /UTF-8/ });
  assert.throws(() => decodeText(Buffer.from([97, 10, 0xc4])), { line: 2 });
  assert.throws(() => decodeText(Buffer.from("a\0\0\0b\0\0\0")), /UTF-32/);
});

Deno.test("JSON integers past 2^53 stay exact", () => {
  assert.deepEqual(
    parseJson(
      '[9007199254740993, -9007199254740992, 9007199254740991, 1e17, "9007199254740993"]',
    ),
    [
      9007199254740993n,
      -9007199254740992n,
      2 ** 53 - 1,
      1e17,
      "9007199254740993",
    ],
  );
  assert.throws(() => parseJson("[".repeat(1e6)), /nested more than 64/);
});

Deno.test("records know their lines, with any line ends", async () => {
  for (const end of ["\n", "\r\n", "\r"]) {
    const lines = (text, format) => linesOf(text.replaceAll("\n", end), format);
    assert.deepEqual(await lines('\na,b\n1,"x\ny"\n\n,\n2,z', "csv"), [3, 7]);
    assert.deepEqual(await lines('{"a":1}\n\n{"a":2}\n', "ndjson"), [1, 3]);
    assert.deepEqual(await lines('[\n{"a":\n"]"},\n{}\n]\n', "json"), [2, 4]);
  }
});

Deno.test("the text tells its format", async () => {
  for (const text of ['{"a":"1"}', ' [{"a":"1"}]', "a\n1\n"]) {
    assert.deepEqual(await fieldsOf(text), [{ a: "1" }]);
  }
  assert.deepEqual(await fieldsOf('{"a":1}\n{"a":2}'), [{ a: 1 }, { a: 2 }]);
  assert.deepEqual(await fieldsOf("[]"), []);
  assert.deepEqual(await fieldsOf('[\n{"a":1}\n]', "ndjson"), [{ a: 1 }]);
});

Deno.test("spaces in CSV are data, unless the header is padded too", async () => {
  assert.deepEqual(await fieldsOf("a,b\n1, x \n"), [{ a: "1", b: " x " }]);
  assert.deepEqual(await fieldsOf('a, b\n 1, " x" \n'), [{ a: "1", b: " x" }]);
});

Deno.test("trailing separators in CSV are dropped", async () => {
  assert.deepEqual(await fieldsOf("a,b,,\n1,,,\n"), [{ a: "1", b: null }]);
});

Deno.test("a fault names its line and its cause", async () => {
  const many = `a,b\n${"1,2\n".repeat(40_000)}`;
  for (
    const [format, text, message] of [
      ["csv", "a,b\n1,2\n3\n", /^line 3: expected 2 fields .* found 1/],
      ["csv", "a,b\n1,2,3\n", /^line 2: expected 2 fields .* found 3/],
      ["csv", 'a,b\n1,2\n3,"x\n4,5\n', /^line 3: a quote is never closed/],
      ["csv", `${many}3,5" pipe\n`, /^line 40002: field 2 has a stray quote/],
      ["csv", `a,b\n${",".repeat(5e6)}`, /^line 2: the row is over .* 4 MiB/],
      ["ndjson", `{"a":"${"x".repeat(5e6)}"}`, /^line 1: the row is over/],
      ["csv", "a,A\n", /^line 1: the header names "A" twice/],
      ["csv", "a,,b\n", /^line 1: field 2 of the header has no name/],
      ["csv", "\n", /empty/],
      ["ndjson", '{"a":1}\n{"a":\n', /^line 2: invalid JSON/],
      ["json", '[{"a":1},\n{"a":1,\n}]', /^row 2 \(line 3\): invalid JSON/],
      ["json", '[{"a":1}\n{"a":2}]', /^line 2: expected "," or "\]"/],
      ["json", '[{"a":1},', /expected an object in the JSON, found the end/],
      ["json", "[1]", /expected an object/],
    ]
  ) await assert.rejects(read(text, format), { name: "MsqlError", message });
});

const awkwardText = fc.string({
  unit: fc.constantFrom(...'ač😀 ,;"\\\r\n\t[]{}:1'),
});

Deno.test("what is written is read back", async () => {
  const columns = ["a", "__proto__"].map((name) => ({ name, type: "str" }));
  const rows = fc.array(fc.tuple(awkwardText, fc.option(awkwardText)));
  const format = fc.constantFrom("csv", "json", "ndjson");
  await fc.assert(
    fc.asyncProperty(rows, format, async (rows, format) => {
      const records = await fieldsOf(render({ columns, rows }, format), format);
      assert.deepEqual(records.map(Object.values), rows);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("any text is read or refused, never a crash", async () => {
  const format = fc.constantFrom("csv", "json", "ndjson");
  await fc.assert(
    fc.asyncProperty(awkwardText, format, async (text, format) => {
      await read(text, format).catch((error) =>
        assert.equal(error.code, "invalid_input")
      );
    }),
    { seed: 2, numRuns: 1000 },
  );
});
