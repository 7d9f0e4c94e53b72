import * as fc from "fast-check";
import { answerParts } from "../../cli/answer_parts.ts";
import { assert } from "../support/assert.ts";

const partsOf = (text, size) =>
  Array.fromAsync(
    answerParts(text.match(new RegExp(`[^]{1,${size}}`, "g")) ?? []),
  );

Deno.test("an answer reads the same however it is cut, and not if cut short", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'[]{},"\\a') });
  const cell = fc.oneof(text, fc.integer(), fc.tuple(text, text));
  await fc.assert(
    fc.asyncProperty(
      text,
      fc.array(fc.array(cell)),
      fc.integer({ min: 1, max: 200 }),
      fc.nat(),
      async (name, rows, size, cut) => {
        const [columns, stats] = [[{ name }], { rowsRead: 1 }];
        const json = JSON.stringify({ columns, rows, stats }, null, cut % 2);
        const [head, ...parts] = await partsOf(json, size);
        assert.deepEqual([head, parts.pop()], [{ columns }, { stats }]);
        assert.deepEqual(parts.flatMap((part) => part.rows), rows);
        await assert.rejects(partsOf(json.slice(0, cut % json.length), size));
      },
    ),
    { seed: 8 },
  );
});
