import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import {
  FIRST_LINE,
  LONGEST_LINE,
  splitLines,
} from "../../gateway/inputs/lines.ts";
import { assert } from "../support/assert.ts";

function readInPieces(bytes, size, isFinal = false) {
  const lines = [];
  let [state, offset] = [FIRST_LINE, 0];
  for (let end = size; end < bytes.length + size; end += size) {
    const last = isFinal && end >= bytes.length;
    const split = splitLines(bytes.subarray(offset, end), state, last);
    lines.push(...split.lines);
    offset += split.consumed;
    state = split.state;
  }
  return lines;
}

Deno.test("lines are the same however they are saved and however they arrive", async () => {
  const encoders = {
    "utf-8": (text) => Buffer.from(text),
    "utf-16le": (text) => Buffer.from(text, "utf16le"),
    "utf-16be": (text) => Buffer.from(text, "utf16le").swap16(),
  };
  await fc.assert(
    fc.property(
      fc.array(fc.string({ unit: "binary" }), { minLength: 1 }),
      fc.constantFrom(...Object.keys(encoders)),
      fc.constantFrom("", "\ufeff"),
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.boolean(),
      fc.integer({ min: 1, max: 40 }),
      (notes, encoding, mark, end, endsLine, size) => {
        const texts = notes.map((note) => JSON.stringify({ note, x: "ਊ}" }));
        const file = mark + texts.join(end) + (endsLine ? end : "");
        assert.deepEqual(
          readInPieces(encoders[encoding](file), size),
          texts.map((text, i) => ({ number: i + 1, text })),
        );
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("half a line waits, unless nothing more can come", () => {
  const bytes = Buffer.from('{"a":1}\n\n{"a":{"b":2}');
  assert.equal(readInPieces(bytes, 100).length, 1);
  assert.deepEqual(readInPieces(bytes, 100, true)[1], {
    number: 3,
    text: '{"a":{"b":2}',
  });
});

Deno.test("a long line, bad bytes and zeros cost no other line", () => {
  const bytes = Buffer.concat([
    Buffer.from(`${"x".repeat(3 * LONGEST_LINE)}\n`),
    Buffer.from('{"a":"é"}\n', "latin1"),
    Buffer.from('\0\0\0\0{"a":1}\n'),
  ]);
  for (const size of [300_000, bytes.length]) {
    assert.deepEqual(readInPieces(bytes, size), [
      {
        number: 1,
        fault: "the line is longer than 1 MiB",
        start: "x".repeat(1000),
      },
      {
        number: 2,
        fault: "the line is not valid UTF-8",
        start: '{"a":"\ufffd"}',
      },
      { number: 3, text: '{"a":1}' },
    ]);
  }
});
