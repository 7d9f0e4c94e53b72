import { FAMILIES, FUNCTIONS } from "../../src/functions/registry.ts";
import { assert } from "../support/assert.ts";
import { shownRows } from "../support/sql_script.ts";
import { openWithMap } from "../support/town.ts";

const declarations = Object.values(FAMILIES).flat();

Deno.test("no two functions share a name", () => {
  const names = declarations.flatMap((d) => [d.name, ...d.aliases ?? []]);
  assert.deepEqual([...FUNCTIONS.keys()], names);
});

Deno.test("every function's example uses it, and gives the rows shown", async () => {
  await using db = await openWithMap();
  for (const { name, example: [sql, ...rows] } of declarations) {
    assert.ok(sql.toUpperCase().includes(name === "[]" ? "[" : name), sql);
    assert.deepEqual(shownRows(await db.query(sql)), rows, sql);
  }
});
