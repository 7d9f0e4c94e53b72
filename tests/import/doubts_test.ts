// Exports that have a likely reading and a wrong one: each stops, or is noted.
import { assert } from "../support/assert.ts";
import { imported } from "./support.ts";

Deno.test("a stray word does not turn the first row into a header", async () => {
  const file = "van1,ERR,5\nvan2,13,6\nvan3,14,7\n";
  await assert.rejects(imported(file), /--header 1 or --header none/);
  assert.equal((await imported(file, { header: "none" })).inserted, 3);
  for (const header of ["id,km,0", "id,2020,2021"]) {
    assert.equal((await imported(`${header}\n1,2,3\n4,5,6\n`)).inserted, 2);
  }
});

Deno.test("totals are seen in other languages, and above a footer", async () => {
  for (
    const end of [
      "Ukupno;7",
      "Итого:;7",
      "Total (2 trips);7",
      "Total;7\nAverage;3,5",
    ]
  ) {
    const file = `a;km\nx;2\ny;5\n${end}\n`;
    await assert.rejects(imported(`${file}Made by;\n`), /line 4.*--totals/);
    const { rows } = await imported(file, { totals: "skip" });
    assert.deepEqual(rows, [["x", 2], ["y", 5]]);
  }
  const data = "a;km\nx;2\ny;5\nTotal Zagreb;7\nAverage;1\n";
  for (const options of [{}, { totals: "skip" }]) {
    assert.equal((await imported(data, options)).inserted, 4);
  }
});

Deno.test("a mark that may be for thousands is not settled by weak signs", async () => {
  await assert.rejects(imported("lat;l\n45.8123;1,234\n"), /--decimal/);
  await assert.rejects(imported("n\n12.000\n", { into: "n i32" }), /--decimal/);
  assert.match((await imported("km\n1.234\n987\n")).notes, /"1.234".*fraction/);
  assert.equal((await imported("km,lat\n1.234,45.8123\n")).notes, "");
});

Deno.test("the digits of a date are not taken for a count since 1970", async () => {
  for (const digits of [2403251700, 202403251700, 240325170000]) {
    const file = `time\n${digits}\n`, into = "time ts";
    const { rows, notes } = await imported(file);
    assert.deepEqual(rows, [[digits]]);
    assert.match(notes, /may spell dates/);
    await assert.rejects(imported(file, { into }), /line 2.*--epoch/);
    assert.equal((await imported(file, { into, epoch: "ms" })).inserted, 1);
  }
  assert.equal((await imported("time\n1711041000\n")).shape, "time ts");
});

Deno.test("what only looks like a number or a time stays text, with a note", async () => {
  for (
    const cells of [
      ["120", "1E3"],
      ["120", "12e4"],
      ["2024-03-25 08:00-09:00"],
      ["2024-03-25 17:00:00 CET"],
      ["0000-00-00 00:00:00", "2024-03-25 17:00:00"],
      ["25. Mär 2024"],
    ]
  ) {
    const { rows, notes } = await imported(`a\n${cells.join("\n")}\n`);
    assert.deepEqual(rows.flat(), cells);
    assert.match(notes, /is str, since line/);
  }
  assert.deepEqual((await imported('{"a":1E3}')).rows, [[1000]]);
});

Deno.test("a likely reading is noted", async () => {
  for (
    const [file, note] of [
      ["t\n24/03/25\n", /"24\/03\/25".*year last; --date-order/],
      ["imei\n3.56938E+14\n", /a spreadsheet rounded/],
      ['{"data":[{"a":1},{"a":2}]}', /"data".*import that list alone/],
    ]
  ) assert.match((await imported(file)).notes, note);
});

Deno.test("short offsets and dotted clocks are read", async () => {
  const { rows } = await imported(
    "t\n2024-03-25 18:00:00 GMT+1\n2024-03-25 22:30 UTC+5:30\n25.3.2024 17.00.00\n",
  );
  assert.deepEqual(rows.flat(), Array(3).fill("2024-03-25T17:00:00Z"));
});
