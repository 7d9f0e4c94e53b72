import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { vectorOf } from "../../src/types/vector.ts";
import { assert } from "../support/assert.ts";
import { hasPostgres, sharedPostgres } from "../support/postgres.ts";
import { msql, tempFolder } from "./process.ts";

async function sample() {
  const folder = await tempFolder();
  await using db = await open(`${folder.path}/a.db`);
  await db.query(`CREATE TABLE t (n i32 PRIMARY KEY);
    INSERT INTO t VALUES (1), (2); CREATE VIEW v AS SELECT sum(n) AS s FROM t`);
  return Object.assign(folder, {
    files: () => [...Deno.readDirSync(folder.path)].map((f) => f.name).sort(),
    async run(line, code, pattern, stdin) {
      const result = await msql(line.split(" "), { cwd: folder.path, stdin });
      assert.match(result.stdout + result.stderr, pattern);
      assert.equal(result.code, code);
    },
  });
}

Deno.test("backup, restore and check, by file and by stdin", async () => {
  await using folder = await sample();
  const { run, path, files } = folder;
  await run("backup --db a.db b", 0, /^backed up 2 tables and 2 rows, as of/);
  await run("backup --db a.db --force --out b", 0, /^backed up/);
  const bytes = await Deno.readFile(`${path}/b`);
  await run("restore --db c.db -", 0, /^restored 2 tables/, bytes);
  await run("restore --db c.db b", 1, /the database is not empty/);
  await run("check --db c.db", 0, /'main\.t' \W+2 \W+\d+ \W+'ok'/);
  assert.deepEqual(files(), ["a.db", "b", "c.db"]);
  await using db = await open(`${path}/c.db`);
  assert.deepEqual((await db.query("SELECT * FROM v")).rows, [[3]]);
});

Deno.test("wrong calls say why, and make or replace nothing", async () => {
  await using folder = await sample();
  const { run, path, files } = folder;
  await Deno.writeTextFile(`${path}/notes`, "these are no backup");
  await run("backup --db a.db", 2, /name the file once/);
  await run("backup --db typo.db b", 1, /there is no database "typo\.db"/);
  await run("check --db typo.db", 1, /there is no database "typo\.db"/);
  await run("backup --db a.db notes", 1, /"notes" exists\n.*--force/);
  await run("backup --db a.db --force ./a.db", 1, /is the database itself/);
  await run("backup --db a.db no/b", 1, /its folder does not exist/);
  await run("restore --db c.db notes", 1, /not an msql backup/);
  await run("restore --db c.db typo", 1, /cannot read "typo"/);
  assert.deepEqual(files(), ["a.db", "notes"]);
  assert.equal(Deno.readTextFileSync(`${path}/notes`), "these are no backup");
});

Deno.test("damage fails a check and a backup, unless it is to be kept", async () => {
  await using folder = await sample();
  const { run, path, files } = folder;
  {
    await using db = StoredDatabase.of(await open(`${path}/a.db`));
    const transaction = db.store.begin();
    const repeated = { length: 1, vectors: [vectorOf("i32", [1])] };
    await transaction.append(await db.table("t"), repeated);
    await transaction.commit();
    await run("check --db a.db", 1, /"main\.t" is damaged: 1 of its keys/);
    const [{ key }] = await db.store.kv.range(["msql", "tail"], { limit: 1 });
    await db.store.kv.commit([], [{ key, value: null }]);
  }
  const named = /tail of table "main\.t" .* missing \(row numbers 0 to 1\)/;
  await run("check --db a.db", 1, named);
  await run("backup --db a.db b", 1, named);
  assert.deepEqual(files(), ["a.db"]);
  await run("backup --db a.db --keep-damaged b", 0, named);
  await run("restore --db c.db b", 0, /^restored/);
  await run("check --db c.db", 1, named);
});

Deno.test(
  "from a file to PostgreSQL and back",
  { ignore: !hasPostgres },
  async () => {
    await using folder = await sample();
    const { run, path } = folder;
    const url = await (await sharedPostgres()).createDatabase();
    await run(`backup --db ${url} b`, 1, /there is no msql database/);
    await run("backup --db a.db b", 0, /^backed up/);
    await run(`restore --db ${url} b`, 0, /^restored/);
    await run(`backup --db ${url} c`, 0, /^backed up/);
    await run("restore --db c.db c", 0, /^restored/);
    await using db = await open(`${path}/c.db`);
    assert.deepEqual((await db.query("SELECT * FROM v")).rows, [[3]]);
  },
);
