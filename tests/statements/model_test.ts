// Random changes to one keyed table, compared with SQLite after each.
import { DatabaseSync } from "node:sqlite";
import { open } from "../../mod.ts";
import { Random } from "../differential/random.ts";
import { assert } from "../support/assert.ts";
import { rowsOf } from "./support.ts";

class Model {
  /** The integer columns beside the key. */
  columns = ["a", "b"];
  #names = 0;

  constructor(random, size) {
    this.random = random;
    this.size = size;
  }

  /** `SEQUENCE(from, to)` stands for a table of those numbers, as `x`. */
  #source(most) {
    const from = this.random.below(this.size * 1.2);
    const to = from + 1 + this.random.below(most);
    const factor = this.random.below(100);
    return `SELECT x / 3, 'k' || CAST(x % 3 AS text), x * ${factor} % 1000 ` +
      `FROM SEQUENCE(${from}, ${to}) WHERE true`;
  }

  #condition() {
    const { random } = this;
    const from = random.below(this.size / 3);
    const column = random.pick(this.columns);
    return random.oneOf(
      () => `id = ${from}`,
      () => `id BETWEEN ${from} AND ${from + random.below(this.size / 8)}`,
      () => `id % 23 = ${random.below(23)} AND s <> 'k1'`,
      () => `${column} < ${random.below(100)}`,
      () => `${column} IS NULL AND id % 2 = 0`,
      () => `id IN (SELECT ${column} FROM t WHERE id < ${from})`,
    );
  }

  #value() {
    const other = this.random.pick(this.columns);
    return this.random.pick([`(t.${other} + t.id) % 1000`, "NULL", "7"]);
  }

  #alteration() {
    const { random, columns } = this;
    const at = random.below(columns.length), name = `c${this.#names++}`;
    if (columns.length > 1 && random.chance(0.35)) {
      return `DROP COLUMN ${columns.splice(at, 1)}`;
    }
    if (random.chance(0.3)) {
      return `RENAME COLUMN ${columns.splice(at, 1, name)} TO ${name}`;
    }
    columns.push(name);
    return `ADD COLUMN ${name} bigint ${random.pick(["", "DEFAULT 5"])}`;
  }

  next() {
    const { random, size } = this;
    const c = random.pick(this.columns), most = random.pick([3, 300, size]);
    const insert = () => `INSERT INTO t (id, s, ${c}) ${this.#source(most)}`;
    return random.oneOf(
      insert,
      () => `${insert()} ON CONFLICT DO NOTHING`,
      () =>
        `${insert()} ON CONFLICT (id, s) DO UPDATE ` +
        `SET ${c} = coalesce(t.${c}, 0) + excluded.${c} WHERE t.id % 5 > 0`,
      () => `UPDATE t SET ${c} = ${this.#value()} WHERE ${this.#condition()}`,
      () =>
        `UPDATE t SET ${c} = o.v FROM (SELECT id AS k, max(${c}) AS v FROM t ` +
        `WHERE ${this.#condition()} GROUP BY id) o WHERE t.id = o.k`,
      // No row moves to the key of another that moves, which SQLite would refuse.
      () =>
        `UPDATE t SET s = 'k2' WHERE s = 'k0' AND id = ${
          random.below(size / 3)
        }`,
      () => `DELETE FROM t WHERE ${this.#condition()}`,
      () => `ALTER TABLE t ${this.#alteration()}`,
      () => random.chance(0.3) ? "VACUUM" : insert(),
    );
  }

  get checksum() {
    const sums = this.columns.map((c) => `count(${c}), sum(${c} * (id + 1))`);
    return `SELECT s, count(*), sum(id), ${sums} FROM t GROUP BY s ORDER BY s`;
  }
}

async function compare(seed, size, steps) {
  await using db = await open();
  using peer = new DatabaseSync(":memory:");
  const peerRows = (sql) => peer.prepare(sql).all().map(Object.values);
  const both = async (sql) => {
    const sequence = /SEQUENCE\((\d+), (\d+)\)/;
    const ours = await db.query(sql.replace(
      sequence,
      (_, from, to) =>
        `(SELECT ${from} + i AS x FROM const.sequence(${to - from}) q(i))`,
    )).then(({ stats }) => stats.rowsWritten, (error) => error.code ?? error);
    let theirs;
    try {
      const { changes } = peer.prepare(sql.replace(
        sequence,
        "(WITH RECURSIVE q(x) AS (SELECT $1 UNION ALL SELECT x + 1 FROM q " +
          "WHERE x + 1 < $2) SELECT x FROM q)",
      )).run();
      theirs = /^(INSERT|UPDATE|DELETE)/.test(sql) ? changes : 0;
    } catch (error) {
      theirs = /UNIQUE/.test(error.message) ? "duplicate_key" : error;
    }
    assert.equal(ours, theirs, `seed ${seed}: ${sql}`);
  };
  await both(
    "CREATE TABLE t (id bigint, s text, a bigint, b bigint DEFAULT 3, " +
      "PRIMARY KEY (id, s))",
  );
  await both(
    "INSERT INTO t (id, s, a) SELECT x / 3, 'k' || CAST(x % 3 AS text), " +
      `x % 997 FROM SEQUENCE(0, ${size}) WHERE x % 7 > 0`,
  );
  const model = new Model(new Random(seed), size);
  for (let step = 0; step < steps; step++) {
    const sql = model.next();
    await both(sql);
    const { checksum } = model, place = `seed ${seed}: after ${sql}`;
    assert.deepEqual(await rowsOf(db, checksum), peerRows(checksum), place);
  }
  const all = "SELECT * FROM t ORDER BY id, s";
  const same = (await rowsOf(db, all)).join(";") === peerRows(all).join(";");
  assert.ok(same, `seed ${seed}: the rows differ at the end`);
}

Deno.test("many changes to a small table agree with SQLite", async () => {
  for (const seed of [1, 2, 3]) await compare(seed, 400, 150);
});

Deno.test("changes to several row groups agree with SQLite", () =>
  compare(4, 170_000, 30));
