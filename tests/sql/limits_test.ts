// Generated SQL is ordinary; past a limit, the refusal is an MsqlError.
import { open } from "../../mod.ts";
import { LIMITS } from "../../src/types/limits.ts";
import { assert } from "../support/assert.ts";

const many = (count, make, separator = ", ") =>
  Array.from({ length: count }, (_, i) => make(i)).join(separator);

async function withTable() {
  const db = await open();
  await db.query(`CREATE TABLE t (x i32, s str);
    INSERT INTO t VALUES ${many(10_000, (i) => `(${i}, 's${i}')`)};
    CREATE TABLE few (k i32, v i32);
    INSERT INTO few VALUES ${many(10, (i) => `(${i}, ${(i + 1) % 10})`)}`);
  return db;
}

const COUNT = "SELECT count(*) FROM t WHERE";

Deno.test("long generated SQL works", async () => {
  await using db = await withTable();
  const chain = many(
    63,
    (i) => `f${(i * 17) % 63}.v = f${(i * 17) % 63 + 1}.k`,
    " AND ",
  );
  const cases = [
    [`${COUNT} x IN (${many(50_000, (i) => i * 2)})`, 5000],
    [`${COUNT} s NOT IN (${many(50_000, (i) => `'s${i + 7}'`)})`, 7],
    [`${COUNT} (x, s) IN (${many(20_000, (i) => `(${i}, 's${i % 90}')`)})`, 90],
    [`${COUNT} (x, s) NOT IN (SELECT x, s FROM t WHERE x >= 5)`, 5],
    [`${COUNT} ${many(1000, (i) => `x = ${i * 3}`, " OR ")}`, 1000],
    [
      `${COUNT} ${many(1000, (i) => `(x = ${i} AND s = 's${i}')`, " OR ")}`,
      1000,
    ],
    [`${COUNT} ${many(1000, (i) => `x <> ${i}`, " AND ")}`, 9000],
    [`${COUNT} ${many(1000, () => "x", " + ")} = 1000`, 1],
    [
      `${COUNT} CASE x ${many(2000, (i) => `WHEN ${i} THEN true`, " ")} END`,
      2000,
    ],
    [`${COUNT} ${"(".repeat(150)}x = 1${")".repeat(150)}`, 1],
    [
      `SELECT sum(a) FROM (VALUES ${
        many(10_000, (i) => `(${i}, 'v')`)
      }) v(a, b)`,
      49_995_000,
    ],
    [
      `SELECT count(*) FROM (${
        many(900, (i) => `SELECT ${i}`, " UNION ALL ")
      })`,
      900,
    ],
    [`SELECT ${many(LIMITS.columns, (i) => `x + ${i}`)} FROM t LIMIT 1`, 0],
    [
      `SELECT count(*) FROM ${
        many(64, (i) => `few f${(i * 5) % 64}`)
      } WHERE ${chain}`,
      10,
    ],
    [
      `${"SELECT x + x AS x FROM (".repeat(60)}SELECT 1 AS x FROM t${
        ")".repeat(60)
      } WHERE x > 0 LIMIT 1`,
      2n ** 60n,
    ],
    [`SELECT ${"nullif(".repeat(60)}x${", 5)".repeat(60)} FROM t LIMIT 1`, 0],
    [
      `WITH c0 AS (SELECT 1 AS x), ${
        many(40, (i) =>
          `c${i + 1} AS (SELECT a.x FROM c${i} a JOIN c${i} b USING (x))`)
      } SELECT x FROM c40`,
      1,
    ],
    [
      `WITH c0 AS (SELECT 0 AS x), ${
        many(200, (i) => `c${i + 1} AS (SELECT x + 1 AS x FROM c${i})`)
      } SELECT x FROM c200`,
      200,
    ],
  ];
  for (const [sql, expected] of cases) {
    const { rows } = await db.query(sql).catch((error) => {
      throw new Error(`${sql.slice(0, 80)}: ${error.message}`);
    });
    assert.equal(rows[0][0], expected, sql.slice(0, 80));
  }
  const ids = Array.from({ length: 50_000 }, (_, i) => i * 2);
  const bound = await db.query(
    `${COUNT} x IN (${many(50_000, (i) => `$${i + 1}`)})`,
    ids,
  );
  assert.deepEqual(bound.rows, [[5000]]);
});

Deno.test("SQL past a limit is refused, and the error says which", async () => {
  await using db = await withTable();
  const deep = 100_000;
  const cases = [
    [`SELECT 1${" ".repeat(LIMITS.sqlLength)}`, "the SQL is too long"],
    [`SELECT ${"(".repeat(deep)}1${")".repeat(deep)}`, "nests too deeply"],
    [`SELECT ${"NOT ".repeat(deep)}true`, "nests too deeply"],
    [
      `SELECT 1 FROM ${"(".repeat(deep)}t${")".repeat(deep)}`,
      "nests too deeply",
    ],
    [`${"(".repeat(deep)}SELECT 1${")".repeat(deep)}`, "nests too deeply"],
    [`SELECT ${many(deep, () => "1", " + ")}`, "too many steps"],
    [`SELECT 1${"::i32".repeat(deep)}`, "too many steps"],
    [
      `SELECT 1 FROM ${many(200, (i) => `t t${i}`)}`,
      "FROM has too many tables",
    ],
    [
      many(3000, () => "SELECT 1", " UNION ALL "),
      "too many tables and subqueries",
    ],
    [`SELECT 1${" UNION SELECT 1 EXCEPT SELECT 2".repeat(deep / 10)}`, "too"],
    [`SELECT ${many(1001, () => "1")}`, "too many columns"],
    [`SELECT concat(${many(1001, () => "1")})`, "too many arguments"],
    [
      `CREATE TABLE wide (${many(1001, (i) => `c${i} i8`)})`,
      "too many columns",
    ],
    [`SELECT 1 AS ${"n".repeat(256)}`, "the name is too long"],
    ["SELECT repeat('x', 9223372036854775807)", "the value is too long"],
    ["SELECT lpad(s, 1000000000000) FROM t", "the value is too long"],
    [
      "SELECT replace(repeat('x', 1000000), 'x', repeat('y', 1000000))",
      "too long",
    ],
    ["SELECT repeat(s, 1000000) FROM t ORDER BY x DESC", "memory limit"],
  ];
  for (const [sql, text] of cases) {
    await assert.rejects(db.query(sql), (error) => {
      assert.equal(
        error.code,
        "limit_exceeded",
        `${sql.slice(0, 60)}: ${error.stack}`,
      );
      assert.ok(
        error.message.includes(text),
        `${sql.slice(0, 60)}: ${error.message}`,
      );
      return true;
    });
  }
});

Deno.test("every kind of endless work stops at the time limit", async () => {
  await using db = await withTable();
  const endless = "const.sequence(9000000000000000000)";
  const cases = [
    `SELECT count(*) FROM ${endless}`,
    `SELECT 1 FROM ${endless} WHERE num < 0`,
    `SELECT count(*) FROM t CROSS APPLY const.sequence(x + 9000000000000)`,
    `SELECT (SELECT max(num + t.x) FROM ${endless}) FROM t`,
    "SELECT count(*) FROM t a, t b, t c WHERE a.x + b.x + c.x < 0",
    "SELECT max(length(upper(repeat(s, 2000000)))) FROM t",
    `SELECT max(m) FROM (SELECT median(num) OVER (ORDER BY num ROWS 50000 PRECEDING) m
     FROM const.sequence(100000))`,
  ];
  for (const sql of cases) {
    const running = db.query(sql, [], { limits: { timeMs: 50 } });
    await assert.rejects(running, { code: "timeout" }, sql);
  }
});
