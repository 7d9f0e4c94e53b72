// The same rows in msql and in SQLite. Floats are quarters, so sums are exact.
import { DatabaseSync } from "node:sqlite";
import { open } from "../../mod.ts";
import { Random } from "./random.ts";

export const WORDS = ["", "a", "ab", "B", "b%", "žaba", "\uffee", "😀", "zz"];
export const COLUMNS = { id: "int", a: "int", b: "int", x: "float", s: "text" };

// `big` is three row groups and a tail; the others are tails, or empty.
const INSERTS = {
  big: [33_000, 33_000, 33_000, 40, 1],
  t1: [20, 5],
  t2: [12],
  t3: [3, 1],
  empty: [],
};

export async function openBoth() {
  const random = new Random(7);
  const orNull = (value) => random.chance(0.15) ? null : value;
  const ours = await open(), theirs = new DatabaseSync(":memory:");
  theirs.exec("PRAGMA case_sensitive_like = true; BEGIN");
  for (const [name, sizes] of Object.entries(INSERTS)) {
    const create = `CREATE TABLE ${name}
      (id integer NOT NULL, a smallint, b bigint, x double, s text)`;
    await ours.query(create);
    theirs.exec(create);
    const insert = theirs.prepare(`INSERT INTO ${name} VALUES (?, ?, ?, ?, ?)`);
    let id = 0;
    for (const size of sizes) {
      const rows = Array.from({ length: size }, () => ({
        id: id++,
        a: orNull(random.below(9) - 2),
        b: orNull(random.below(name === "big" ? 3000 : 12) - 3),
        x: orNull((random.below(40) - 10) / 4),
        s: orNull(random.pick(WORDS)),
      }));
      await ours.insert(name, rows);
      for (const row of rows) insert.run(...Object.values(row));
    }
  }
  theirs.exec("COMMIT");
  return { ours, theirs };
}
