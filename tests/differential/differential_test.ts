// MSQL_DIFFERENTIAL_QUERIES and MSQL_DIFFERENTIAL_SEED make a longer or another run.
import { assert } from "../support/assert.ts";
import { Queries } from "./queries.ts";
import { Random } from "./random.ts";
import { openBoth } from "./tables.ts";

const count = Number(Deno.env.get("MSQL_DIFFERENTIAL_QUERIES") ?? 600);
const firstSeed = Number(Deno.env.get("MSQL_DIFFERENTIAL_SEED") ?? 1);

function comparable(rows, isOrdered) {
  const lines = rows.map((row) => JSON.stringify(row));
  return (isOrdered ? lines : lines.sort()).join("\n");
}

Deno.test(`${count} random queries give what SQLite gives`, async () => {
  const { ours, theirs } = await openBoth();
  const failures = [];
  let withRows = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const { sql, isOrdered } = new Queries(new Random(seed)).next();
    const rows = theirs.prepare(sql).all().map(Object.values);
    const expected = comparable(rows, isOrdered);
    const got = await ours.query(sql)
      .then((result) => comparable(result.rows, isOrdered), (e) => e.stack);
    if (rows.length > 0) withRows++;
    if (got === expected) continue;
    const [wanted, found] = [expected, got].map((text) => text.slice(0, 400));
    failures.push(`seed ${seed}: ${sql}\nSQLite:\n${wanted}\nmsql:\n${found}`);
  }
  await ours.close();
  theirs.close();
  const shortest = failures.sort((a, b) => a.length - b.length).slice(0, 5);
  assert.ok(
    failures.length === 0,
    `${failures.length} differ\n${shortest.join("\n\n")}`,
  );
  assert.ok(withRows > count / 3, `only ${withRows} queries gave rows`);
});
