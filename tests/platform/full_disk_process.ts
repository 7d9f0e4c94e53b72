// Inserts until the disk refuses, then makes room and goes on.
import { open } from "../../mod.ts";

const [path, makeRoom, takeRoom = "true"] = Deno.args;
const shell = (line) => new Deno.Command("sh", { args: ["-c", line] }).output();

/** Counts with an empty cache, so that every row is read from the disk. */
async function countRows() {
  await using db = await open(path);
  return (await db.query("SELECT count(DISTINCT s) FROM st.t")).rows[0][0];
}

await using db = await open(path);
await db.query("CREATE TABLE st.t (s str)");
await shell(takeRoom);

const seen = { acknowledged: 0 };
try {
  while (seen.acknowledged < 200_000) {
    const rows = Array.from(
      { length: 500 },
      () => ({ s: crypto.randomUUID() }),
    );
    seen.acknowledged += await db.insert("st.t", rows);
  }
} catch (error) {
  seen.failure = `${error.code}: ${error.message}`;
}
seen.rowsWhenFull = await countRows();
await shell(makeRoom);
await db.insert("st.t", [{ s: "one more" }]);
seen.rowsAtLast = await countRows();
console.log(JSON.stringify(seen));
