// Writes until it is killed, and prints each statement once it is acknowledged.
// Batch numbers start at the given one, and four writers work at once.
import { open } from "../../mod.ts";
import { rowsOf, seeded } from "./support.ts";

const [location, first] = Deno.args;
const db = await open(location);
const random = seeded(Number(first));
const say = (...words) =>
  Deno.stdout.writeSync(new TextEncoder().encode(`${words.join(" ")}\n`));
let nextBatch = Number(first);

async function write(largeShare) {
  while (true) {
    const batch = nextBatch++, fate = random();
    const size = Math.ceil(random() * (random() < largeShare ? 90_000 : 20));
    await db.insert(
      "t",
      rowsOf(size, (n) => ({ batch, size, n, x: random(), edits: 0 })),
    );
    say("stored", batch);
    if (fate < 0.2) {
      await db.query("UPDATE t SET edits = edits + 1 WHERE batch = $1", [
        batch,
      ]);
      say("updated", batch);
    } else if (fate < 0.3 || size > 10_000) {
      say("deleting", batch);
      await db.query("DELETE FROM t WHERE batch = $1", [batch]);
      say("deleted", batch);
    }
  }
}

await Promise.all([0, 0, 0, 0.15].map(write));
