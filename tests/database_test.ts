import { MsqlError, open } from "../mod.ts";
import { assert } from "./support/assert.ts";

const fails = (code, text = "") => (error) => {
  assert.ok(error instanceof MsqlError, String(error));
  assert.equal(error.code, code, error.message);
  assert.ok(error.message.includes(text), error.message);
  return true;
};

async function withNumbers(count) {
  const db = await open();
  await db.query("CREATE TABLE n (i i32 NOT NULL, label str)");
  await db.insert(
    "n",
    Array.from({ length: count }, (_, i) => ({ i, label: `l${i % 7}` })),
  );
  return db;
}

Deno.test("every type goes in as a cell and comes out the same", async () => {
  await using db = await open();
  const cells = {
    bool: true,
    i8: -128,
    u32: 4294967295,
    i64: -9007199254740993n,
    u64: 18446744073709551615n,
    f32: 51.3,
    f64: NaN,
    ts: "9999-12-31T23:59:59.000001Z",
    epoch: "1960-01-25T12:26:48Z",
    tp: -0.000001,
    str: "ž😀\0",
    symbol: "",
    bstr: new Uint8Array([0, 255]),
    tsrange: ["2020-01-01T00:00:00Z", "2019-01-01T00:00:00.5Z"],
  };
  const types = Object.keys(cells);
  await db.query(`CREATE TABLE t (${types.map((t) => `${t} ${t}`)})`);
  assert.equal(await db.insert("t", [cells, {}]), 2);
  const { columns, rows } = await db.query("SELECT * FROM t");
  assert.deepEqual(columns, types.map((type) => ({ name: type, type })));
  assert.deepEqual(rows, [Object.values(cells), types.map(() => null)]);
});

Deno.test("a file keeps its tables, and another handle sees new ones", async () => {
  const folder = await Deno.makeTempDir();
  try {
    await using reader = await open(`${folder}/a.db`);
    {
      await using writer = await open(`${folder}/a.db`);
      await writer.query("CREATE TABLE t (x i32); INSERT INTO t VALUES (1)");
    }
    assert.deepEqual((await reader.query("SELECT x FROM t")).rows, [[1]]);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("insert names the bad row and column, and stores nothing", async () => {
  await using db = await withNumbers(0);
  const good = Array.from({ length: 100_000 }, (_, i) => ({ I: i }));
  const refusals = [
    [{ i: "x" }, "invalid_value", 'row 100001: column "i": "x" is not'],
    [{ i: 2 ** 31 }, "out_of_range", "does not fit i32"],
    [{ i: {} }, "invalid_value", "expected i32, got an object"],
    [{ label: "a" }, "invalid_value", "NOT NULL"],
    [{ i: 1, lable: "a" }, "unknown_column", 'did you mean "label"?'],
    [{ i: 1, I: 2 }, "ambiguous_name", "name one column"],
    [[1, "a"], "invalid_value", "expected an object, got an array"],
  ];
  for (const [row, code, text] of refusals) {
    await assert.rejects(db.insert("n", [...good, row]), fails(code, text));
  }
  await assert.rejects(db.insert("m.n", []), fails("unknown_table"));
  await assert.rejects(db.insert("n", { i: 1 }), fails("invalid_argument"));
  assert.deepEqual((await db.query("SELECT count(*) FROM n")).rows, [[0]]);
});

Deno.test("a parameter takes the type that its place needs", async () => {
  await using db = await open();
  await db.query("CREATE TABLE t (t ts, n i32, s f32, b bstr)");
  await db.query("INSERT INTO t VALUES ($1, $2, $3, $4)", [
    "2024-01-01T00:00:00Z",
    "7",
    51.3,
    "AP8=",
  ]);
  const count = async (where, params) =>
    (await db.query(`SELECT count(*) FROM t WHERE ${where}`, params))
      .rows[0][0];
  assert.equal(await count("t >= $1", [new Date(0)]), 1);
  assert.equal(await count("t = $At", { at: 1704067200, unused: {} }), 1);
  assert.equal(await count("t - $1 < $2", ["1h", "2024-01-01"]), 1);
  assert.equal(await count("n > $1 AND n < $2", ["6.5", 7.5]), 1);
  assert.equal(await count("n = $1", [7.5]), 0);
  assert.equal(await count("s = $1 AND s = $2", [51.3, "51.3"]), 1);
  assert.equal(await count("b = $1", [new Uint8Array([0, 255])]), 1);
  assert.equal(await count("n = $1", [null]), 0);
  assert.equal(await count("n IN ($1, $2) LIMIT $3", ["1", "7", "1"]), 1);
  const refusals = [
    ["n = $2", [1], "$2 has no value"],
    ["n = $vehicle", { vehicel: 1 }, 'did you mean "vehicel"?'],
    ["n = $toString", {}, "has no value"],
    ["t = $1", ["soon"], '$1: "soon" is not a time'],
    ["n + $1 > 0", ["x"], '$1: "x" is not an integer'],
    ["n = $1", [{}], "cannot be an object"],
    ["t = $1", [new Date(NaN)], "an invalid Date"],
  ];
  for (const [where, params, text] of refusals) {
    await assert.rejects(
      count(where, params),
      fails("invalid_parameter", text),
    );
  }
});

Deno.test("an error has its line, its column and a caret", async () => {
  await using db = await withNumbers(1);
  const error = await db.query("SELECT 1;\r\nSELECT '😀', 5 / i\nFROM n")
    .catch((error) => error);
  assert.deepEqual([error.line, error.column], [2, 15]);
  assert.deepEqual(error.describe().split("\n").slice(0, 3), [
    "error: division by zero (line 2)",
    "  SELECT '😀', 5 / i",
    `  ${" ".repeat(14)}^`,
  ]);
});

Deno.test("readOnly refuses a call that would write, before any of it runs", async () => {
  await using db = await withNumbers(1);
  for (const sql of ["INSERT INTO n (i) SELECT 1", "CREATE TABLE u (x i32)"]) {
    await assert.rejects(
      db.query(`SELECT 1 / 0; ${sql}`, [], { readOnly: true }),
      fails("read_only"),
    );
  }
  const { rows } = await db.query("DESCRIBE DATABASE", [], { readOnly: true });
  assert.deepEqual(rows, [["main", "n"]]);
});

Deno.test("a stream gives one snapshot in batches, and can be left early", async () => {
  await using db = await withNumbers(150_000);
  let rows = 0, batches = 0;
  for await (const batch of db.stream("SELECT i FROM n")) {
    assert.equal(batch.rows[0][0], rows);
    rows += batch.rows.length;
    batches++;
    await db.insert("n", [{ i: -1 }]);
  }
  assert.equal(rows, 150_000);
  assert.ok(batches > 10);
  for await (const batch of db.stream("SELECT a.i FROM n a, n b, n c")) {
    assert.ok(batch.rows.length > 0);
    break;
  }
  assert.deepEqual(
    await Array.fromAsync(db.stream("SELECT i FROM n LIMIT 0")),
    [
      { columns: [{ name: "i", type: "i32" }], rows: [] },
    ],
  );
});

Deno.test("a filter skips row groups, and LIMIT stops the scan", async () => {
  await using db = await withNumbers(300_000);
  const read = async (sql) => (await db.query(sql)).stats.rowsRead;
  assert.equal(await read("SELECT max(i) FROM n"), 300_000);
  assert.ok(
    await read("SELECT * FROM n WHERE i BETWEEN 70000 AND 70009") < 70_000,
  );
  assert.ok(await read("SELECT * FROM n WHERE i IN (5, 6)") < 70_000);
  assert.ok(await read("SELECT * FROM n LIMIT 3") < 70_000);
  assert.equal(await read("SELECT * FROM n WHERE label > 'm'"), 0);
});

Deno.test("an endless query yields, and stops at its signal or its time limit", async () => {
  await using db = await withNumbers(10_000);
  const endless = "SELECT count(*) FROM n a, n b, n c, n d";
  const signal = AbortSignal.timeout(20);
  await assert.rejects(db.query(endless, [], { signal }), fails("aborted"));
  await assert.rejects(db.query("SELECT 1", [], { signal }), fails("aborted"));
  await assert.rejects(
    db.query(endless, [], { limits: { timeMs: 20 } }),
    fails("timeout", "20 ms"),
  );
});

Deno.test("whatever holds rows counts against the memory limit", async () => {
  await using db = await withNumbers(100_000);
  const options = { limits: { memoryBytes: 500_000 } };
  const hungry = [
    "SELECT * FROM n",
    "SELECT count(DISTINCT i) FROM n",
    "SELECT i, count(*) FROM n GROUP BY i LIMIT 1",
    "SELECT label FROM n ORDER BY -i OFFSET 99999",
    "SELECT count(*) FROM n a LEFT JOIN n b ON a.i = b.i",
    "SELECT row_number() OVER (ORDER BY i) FROM n LIMIT 1",
    "SELECT 1 IN (SELECT i FROM n)",
  ];
  for (const sql of hungry) {
    await assert.rejects(
      db.query(sql, [], options),
      fails("limit_exceeded"),
      sql,
    );
  }
  const top = await db.query(
    "SELECT i FROM n ORDER BY i DESC LIMIT 1",
    [],
    options,
  );
  assert.deepEqual(top.rows, [[99_999]]);
});

Deno.test("a closed database says so", async () => {
  const db = await withNumbers(1);
  await db.close();
  await db.close();
  await assert.rejects(db.query("SELECT * FROM n"), fails("closed"));
  await assert.rejects(db.insert("n", [{ i: 1 }]), fails("closed"));
});
