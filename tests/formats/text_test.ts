import { Buffer } from "node:buffer";
import { parseJson } from "../../src/formats/parse_json.ts";
import { decodeText } from "../../src/formats/text.ts";
import { assert } from "../support/assert.ts";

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
