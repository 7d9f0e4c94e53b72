import * as fc from "fast-check";
import { RowSet } from "../../src/storage/row_set.ts";
import { assert } from "../support/assert.ts";

const row = fc.tuple(
  fc.constantFrom(0, 4090, 8192, 2 ** 32 - 30, 2 ** 45),
  fc.nat(70),
).map(([base, offset]) => base + offset);
const rows = fc.array(row, { maxLength: 150, size: "max" });

function setOf(numbers) {
  const set = new RowSet();
  for (const number of numbers) set.add(number);
  return set;
}

Deno.test("a set of rows acts as a Set does, and leaves its sources alone", async () => {
  await fc.assert(
    fc.property(rows, rows, row, row, (a, b, from, to) => {
      fc.pre(from <= to);
      const first = setOf(a), both = first.union([setOf(b)]);
      const all = [...new Set([...a, ...b])];
      const inside = all.filter((n) => n >= from && n < to);
      const rest = RowSet.decode(both.without(from, to).encode());
      assert.equal(both.countIn(from, to), inside.length);
      assert.deepEqual(
        [first.size, both.size, rest.size],
        [new Set(a).size, all.length, all.length - inside.length],
      );
      for (const n of all) {
        assert.deepEqual(
          [first.has(n), both.has(n), rest.has(n)],
          [a.includes(n), true, !inside.includes(n)],
        );
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});
