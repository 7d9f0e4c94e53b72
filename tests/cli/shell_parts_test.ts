import { LocalConnection } from "../../cli/local_query.ts";
import { catalogOf } from "../../cli/shell/catalog.ts";
import { complete } from "../../cli/shell/completer.ts";
import { History } from "../../cli/shell/history.ts";
import { Splitter } from "../../cli/shell/splitter.ts";
import { assert } from "../support/assert.ts";
import { tempFolder } from "./process.ts";

function split(script) {
  const splitter = new Splitter();
  return [...splitter.feed(script), ...splitter.end()];
}

Deno.test("a semicolon in quotes or in a comment ends nothing", () => {
  for (
    const statement of [
      "SELECT 'a;''\n.quit\n;', \"b;\"\"\", `c;`;",
      "SELECT E'\\';\\\\', date'\\';",
      "SELECT 1 -- it's;\n/* a; /* ' */ ;\n*/ + 2*/**/3;",
      "SELECT '/*', '--', 1 +\n.5;",
    ]
  ) {
    const texts = split(`${statement} SELECT 2`).map(({ text }) => text);
    assert.deepEqual(texts, [statement, "SELECT 2"]);
  }
});

Deno.test("inputs know their lines, and blanks and comments are none", () => {
  assert.deepEqual(
    split("-- a\r\n;;\n .timer on\r\n/* b */ x\ny; -- c\nexit"),
    [
      { kind: "command", text: ".timer on", line: 3 },
      { kind: "sql", text: "x\ny;", line: 4 },
      { kind: "command", text: "exit", line: 6 },
    ],
  );
  assert.equal(split("/* never closed\nSELECT 1;").length, 1);
});

Deno.test("completion goes by the place in the statement", async () => {
  await using db = await LocalConnection.open(":memory:");
  const at = async (text) => {
    const [before, after = ""] = text.split("|");
    return (await complete(before, after, catalogOf(db))).matches;
  };
  assert.deepEqual(await at("SELECT * FROM st."), []);
  await db.execute(`
    CREATE TABLE st.position (vid i32, speed f32, "from" str, "my col" str);
    CREATE TABLE vehicle (vid i32, spare bool, grade i8)`);
  for (
    const [text, ...matches] of [
      ["sel", "select"],
      ["SELECT 1; DESC", "DESCRIBE"],
      ["SELECT * FROM ", "vehicle", "st.position"],
      ["SELECT * FROM ST.p", "st.position"],
      ["SELECT * FROM st.position WHERE sp", "speed"],
      ["SELECT sp| FROM vehicle; SELECT 1 FROM st.position", "spare"],
      ["SELECT spa", "spare"],
      ["SELECT v.sp| FROM st.position p JOIN vehicle AS v", "v.spare"],
      ["SELECT position.v| FROM st.position", "position.vid"],
      ["SELECT * FROM vehicle gr", "group"],
      ["SELECT * FROM vehicle GROUP BY gr", "grade"],
      ["SELECT '\"', fr| FROM st.position", '"from"'],
      ['SELECT * FROM st.position ORDER BY "my c', '"my col"'],
      ["SELECT COALE", "COALESCE("],
      ["SELECT 1::i3", "i32", "i32range"],
      ["SELECT 'sel"],
      ["SELECT 1 -- sel"],
      [".sch", "schema"],
      [".schema v", "vehicle"],
      [".format nd", "ndjson"],
    ]
  ) assert.deepEqual(await at(text), matches, text);
});

Deno.test("history keeps whole entries in a private file of its own", async () => {
  await using folder = await tempFolder();
  const path = `${folder.path}/history`;
  const history = new History(path);
  for (const entry of ["a\nb;", "c;", "c;", " "]) history.add(entry);
  assert.deepEqual(new History(path).entries, ["a\nb;", "c;"]);

  await Deno.writeTextFile(path, '"d;"\n'.repeat(2000), { append: true });
  assert.equal(new History(path).entries.length, 1000);
  const { size, mode } = await Deno.stat(path);
  assert.ok(size < 6000);
  assert.equal(mode & 0o777, 0o600);

  await Deno.writeTextFile(path, "msql history 2\n");
  new History(path).add("e;");
  assert.equal(await Deno.readTextFile(path), "msql history 2\n");
});
