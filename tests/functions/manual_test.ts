import { MANUAL, manual } from "../../scripts/functions_doc.ts";
import { FUNCTIONS } from "../../src/functions/registry.ts";
import { condensed, describeSignature } from "../../src/functions/usage.ts";
import { assert } from "../support/assert.ts";

const page = await Deno.readTextFile(MANUAL);

Deno.test("docs/functions.md is what the declarations say", async () => {
  // Versions of deno fmt may break lines in different places.
  const words = (text) => text.split(/\s+/).join(" ");
  assert.ok(
    words(page) === words(await manual()),
    "docs/functions.md is stale; run `deno task docs`",
  );
});

Deno.test("each link within docs/functions.md has one heading to go to", () => {
  const anchors = [...page.matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
  );
  for (const [, target] of page.matchAll(/\]\(#([^)]*)\)/g)) {
    assert.equal(anchors.filter((one) => one === target).length, 1, target);
  }
});

Deno.test("signatures are condensed", () => {
  const shown = (name) => {
    const { signatures, operator } = FUNCTIONS.get(name);
    return condensed(signatures, operator)
      .map((usage) => describeSignature(name, usage, operator));
  };
  assert.deepEqual(shown("="), ["T = T"]);
  assert.deepEqual(shown("ILIKE"), ["str ILIKE str [ESCAPE str]"]);
  assert.deepEqual(shown("LAG"), ["LAG(T [, i64 [, T]])"]);
  assert.deepEqual(shown("DATE_ADD"), [
    "DATE_ADD(ts, str|tp [, str])",
    "DATE_ADD(str, i64, ts [, str])",
  ]);
});
