import { Buffer } from "node:buffer";
import { assert } from "../support/assert.ts";
import { msql, spawn, tempFolder } from "./process.ts";

const inMemory = (args, options) =>
  msql(["query", "--db", ":memory:", ...args], options);

Deno.test("query keeps its data in msql.db, or where MSQL_DB says", async () => {
  await using folder = await tempFolder();
  const made = await msql(
    ["query", "CREATE TABLE t (n i32); INSERT INTO t VALUES (1), (20)"],
    { cwd: folder.path },
  );
  assert.deepEqual(made, { code: 0, stdout: "", stderr: "" });
  const env = { MSQL_DB: `${folder.path}/msql.db` };
  const { stdout } = await msql(["query", "SELECT n FROM t"], { env });
  assert.equal(stdout, "+----+\n|  n |\n+----+\n|  1 |\n| 20 |\n+----+\n");
});

Deno.test("SQL comes from a file or from stdin, in UTF-16 too", async () => {
  await using folder = await tempFolder();
  const stdin = Buffer.from("\ufeff-- note\r\nSELECT 'č' AS c;\r\n", "utf16le");
  await Deno.writeFile(`${folder.path}/q.sql`, stdin);
  const runs = await Promise.all([
    inMemory(["--format", "csv", "--file", `${folder.path}/q.sql`]),
    inMemory(["--format", "csv", "-"], { stdin }),
  ]);
  assert.deepEqual(runs.map(({ stdout }) => stdout), ["c\nč\n", "c\nč\n"]);
});

Deno.test("SQL may open with a comment", async () => {
  const { stdout } = await inMemory(["--format=csv", "-- a=1\nSELECT 1 AS n"]);
  assert.equal(stdout, "n\n1\n");
});

Deno.test("a --param takes the type that its place needs", async () => {
  const runs = await Promise.all([
    inMemory([
      ...["--format=ndjson", "--param", "n=007", "--param", "s=007='x"],
      "SELECT $n + 1 AS n, $s AS s",
    ]),
    inMemory(["--format=ndjson", "--param", "1=2", "SELECT $1 * 2 AS n"]),
  ]);
  assert.deepEqual(runs.map(({ stdout }) => JSON.parse(stdout)), [
    { n: 8, s: "007='x" },
    { n: 4 },
  ]);
});

Deno.test("a failure exits 1 with its cause and no stack", async () => {
  const [sql, file] = await Promise.all([
    inMemory(["SELECT 1 +"]),
    inMemory(["--file", "no-such.sql"]),
  ]);
  assert.deepEqual([sql.code, sql.stdout, file.code], [1, "", 1]);
  assert.match(
    sql.stderr,
    /^error: .*\n {2}SELECT 1 \+\n +\^\n( {2}hint.*\n)?$/,
  );
  assert.equal(
    file.stderr,
    'error: cannot read "no-such.sql": no such file or directory\n',
  );
});

Deno.test("a wrong call exits 2", async () => {
  await Promise.all([
    [["qeury"], /Did you mean query/],
    [["query", "--fromat", "csv"], /Did you mean --format/],
    [["query", "--spreadsheet", "--format=json", "SELECT 1"], /csv or tsv/],
    [["query"], /give the SQL/],
    [["query", "--format", "xml", "SELECT 1"], /table, csv/],
    [["query", "--param", "n", "SELECT 1"], /NAME=VALUE/],
    [["query", "--db", "a", "--url", "b", "SELECT 1"], /cannot be used with/],
    [["serve", "--port", "http"], /0 to 65535/],
    [["demo", "--seconds", "0"], /from 1/],
  ].map(async ([args, message]) => {
    const { code, stdout, stderr } = await msql(args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, message);
  }));
});

Deno.test("a missing database is named, and not made in vain", async () => {
  await using folder = await tempFolder();
  await Promise.all([
    ["EXPLAIN SELECT 1", 0, /no database "typo.db"/],
    ["DROP TABLE t", 1, /no database "typo.db"/],
    ["SELECT * FROM t", 1, /"t": there is no database "typo.db"/],
    ["SELECT 1; INSERT INTO t VALUES (1)", 1, /there is no database/],
    ["CREATE TABLE (", 1, /\^/],
  ].map(async ([sql, exitCode, message]) => {
    const { code, stderr } = await msql(["query", "--db", "typo.db", sql], {
      cwd: folder.path,
    });
    assert.equal(code, exitCode);
    assert.match(stderr, message);
  }));
  assert.deepEqual([...Deno.readDirSync(folder.path)], []);
});

Deno.test("only --spreadsheet changes text that would run as a formula", async () => {
  const sql = "SELECT '=1+1' AS a, -2 AS b";
  const runs = await Promise.all([
    inMemory(["--format=csv", sql]),
    inMemory(["--spreadsheet", sql]),
  ]);
  assert.deepEqual(runs.map(({ stdout }) => stdout), [
    "a,b\n=1+1,-2\n",
    "a,b\n'=1+1,-2\n",
  ]);
});

Deno.test("an endless table streams, and a closed pipe ends it quietly", async () => {
  const sql = "SELECT num FROM const.sequence(1000000000000)";
  const child = spawn("cli/main.ts", ["query", "--db", ":memory:", sql]);
  await child.stdin.close();
  const reader = child.stdout.getReader();
  assert.match(
    Buffer.from((await reader.read()).value).toString(),
    /^\+-+\+\n/,
  );
  await reader.cancel();
  assert.equal(await new Response(child.stderr).text(), "");
  assert.equal((await child.status).code, 0);
});

Deno.test("a failure in mid-stream exits 1, and leaves JSON unclosed", async () => {
  const { code, stdout, stderr } = await inMemory([
    "--format=json",
    "SELECT 1 / (num - 90000) AS n FROM const.sequence(100000)",
  ]);
  assert.equal(code, 1);
  assert.match(stdout, /^\[\n[^\]]+$/);
  assert.match(stderr, /^error: division by zero/);
});

Deno.test("the caret stands under its place after wide characters", async () => {
  const { stderr } = await inMemory(["SELECT '東京\u202e', nope"]);
  assert.deepEqual(stderr.split("\n").slice(1, 3), [
    "  SELECT '東京\\u202e', nope",
    `${" ".repeat(23)}^`,
  ]);
});
