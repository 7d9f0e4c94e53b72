import project from "../../deno.json" with { type: "json" };
import { assert } from "../support/assert.ts";
import { msql } from "./process.ts";

/** Checks a command's help and that of all below it. Gives their names. */
async function walk(path) {
  const { code, stdout } = await msql([...path, "--help"]);
  const name = ["msql", ...path].join(" ");
  assert.equal(code, 0);
  const [page, examples = ""] = stdout.split("\nExamples:\n");
  assert.ok(examples.includes(`${name} `), `${name} has no example`);
  const names = [name];
  const [, list = ""] = page.split("\nCommands:\n");
  for (const [, command] of list.matchAll(/^ {2}(?!help)(\w+)/gm)) {
    names.push(...await walk([...path, command]));
  }
  return names;
}

Deno.test("every command has help with examples", async () => {
  const names = await walk([]);
  assert.ok(names.includes("msql shell") && names.includes("msql map build"));
});

Deno.test("msql alone prints help, and a command knows the version", async () => {
  const [alone, version] = await Promise.all([
    msql([]),
    msql(["shell", "--version"]),
  ]);
  assert.match(alone.stdout, /^Usage: msql /);
  assert.deepEqual([alone.code, version.stdout], [0, `${project.version}\n`]);
});
