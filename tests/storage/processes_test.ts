// MSQL_KILLS sets the number of kills.
import { fileURLToPath } from "node:url";
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { seeded } from "./support.ts";

const LOAD = fileURLToPath(import.meta.resolve("./load_process.ts"));
const KILLS = Number(Deno.env.get("MSQL_KILLS") ?? 10);

/** Kills a writer once it has printed `lines` lines, and gives all that it printed. */
async function killAfter(path, firstBatch, lines) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--no-check", LOAD, path, `${firstBatch}`],
    stdout: "piped",
  }).spawn();
  let text = "", isKilled = false;
  for await (const chunk of child.stdout.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (isKilled || text.split("\n").length <= lines) continue;
    child.kill("SIGKILL");
    isKilled = true;
  }
  assert.equal((await child.status).signal, "SIGKILL");
  return text.split("\n").slice(0, -1).map((line) => line.split(" "));
}

async function verify(path, lastWords) {
  await using db = await open(path);
  const { rows } = await db.query(`
    SELECT batch, max(edits),
      count(*) = max(size) AND count(DISTINCT n) = count(*) AND min(edits) = max(edits)
    FROM t GROUP BY batch`);
  assert.deepEqual(rows.filter(([, , isWhole]) => !isWhole), []);
  const editsOf = new Map(rows.map(([batch, edits]) => [batch, edits]));
  const allowed = {
    stored: [0, 1],
    updated: [1],
    deleting: [0, undefined],
    deleted: [undefined],
  };
  for (const [batch, word] of lastWords) {
    const edits = editsOf.get(batch);
    assert.ok(allowed[word].includes(edits), `${word} ${batch}: ${edits}`);
  }
}

Deno.test("processes that are killed under load lose, double and tear nothing", async () => {
  const folder = await Deno.makeTempDir();
  const path = `${folder}/killed.db`, random = seeded(1), lastWords = new Map();
  try {
    {
      await using db = await open(path);
      await db.query(
        "CREATE TABLE t (batch i32, size i32, n i32, x f64, edits i32)",
      );
    }
    // Two at a time, so that one also dies while the other goes on.
    for (let kill = 0; kill < KILLS; kill += 2) {
      const printed = await Promise.all(
        [1, 2].map((i) =>
          killAfter(path, (kill + i) * 100_000, 10 + random() * 200)
        ),
      );
      for (const [word, batch] of printed.flat()) lastWords.set(+batch, word);
      await verify(path, lastWords);
    }
    assert.ok(new Set(lastWords.values()).size >= 3);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
