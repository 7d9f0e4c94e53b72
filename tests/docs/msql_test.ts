import { open } from "../../mod.ts";
import { PATTERN_LIMITS } from "../../src/functions/text/pattern_limits.ts";
import { LIMITS } from "../../src/types/limits.ts";
import { assert } from "../support/assert.ts";
import { runScript } from "../support/sql_script.ts";

const page = await Deno.readTextFile(
  new URL("../../docs/msql.md", import.meta.url),
);

Deno.test("the examples of docs/msql.md run in order", async () => {
  // Prose becomes blank lines, so that a failure names its line in the page.
  let isSql = false;
  const script = page.split("\n").map((line) => {
    if (!line.startsWith("```")) return isSql ? line : "";
    isSql = line === "```sql";
    return "";
  });
  await using db = await open();
  await runScript(db, "docs/msql.md", script.join("\n"));
});

Deno.test("docs/msql.md gives the figure of every fixed limit", () => {
  const section = page.slice(page.indexOf("\n## Limits"));
  const figures = section.match(/\d+(,\d{3})*/g);
  const limits = Object.entries({ ...LIMITS, ...PATTERN_LIMITS });
  for (const [name, limit] of limits) {
    assert.ok(figures.includes(limit.toLocaleString("en-US")), name);
  }
});
