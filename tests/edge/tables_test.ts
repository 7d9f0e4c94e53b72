import { assert } from "../support/assert.ts";
import { assertProblem, openEndpoint } from "./endpoint.ts";

const get = async (edge, path) => await (await edge.app.request(path)).json();

Deno.test("tables and views are listed with their columns and sizes", async () => {
  await using edge = await openEndpoint();
  await edge.db.query("CREATE VIEW ids AS SELECT id FROM st.reading");
  const [view, table] = (await get(edge, "/v1/tables")).tables;
  assert.deepEqual(
    [view.name, view.kind, view.columns.length, view.rows, view.bytes],
    ["main.ids", "view", 1, null, null],
  );
  assert.deepEqual(table, {
    name: "st.reading",
    kind: "table",
    columns: [
      { name: "id", type: "i64", nullable: false },
      { name: "speed", type: "f32", nullable: true },
      { name: "note", type: "str", nullable: true },
    ],
    rows: 0,
    bytes: 0,
  });
});

Deno.test("a table's bytes count its rows wherever they are kept", async () => {
  await using edge = await openEndpoint();
  let rows = 0;
  const expectSize = async () => {
    const table = await get(edge, "/v1/tables/ST.Reading");
    assert.equal(table.rows, rows);
    // A UUID holds 15 random bytes in 36 characters.
    assert.ok(table.bytes > 15 * rows && table.bytes < 80 * rows);
  };
  for (const length of [50, 40_000]) {
    rows += await edge.db.insert(
      "st.reading",
      Array.from({ length }, (_, id) => ({ id, note: crypto.randomUUID() })),
    );
    await expectSize();
  }
  await edge.db.query("VACUUM");
  await expectSize();
});

Deno.test("one table comes with its key and options", async () => {
  await using edge = await openEndpoint();
  await edge.db.query(`CREATE TABLE fix (vid i32, t ts, PRIMARY KEY (vid, t))
    WITH (time = t, retention = tp '1d', series = vid)`);
  const { name, key, options } = await get(edge, "/v1/tables/fix");
  assert.deepEqual([name, key, options], [
    "main.fix",
    ["vid", "t"],
    { time: "t", retention: 86_400, series: "vid" },
  ]);
  const missing = edge.app.request("/v1/tables/st.readin");
  await assertProblem(missing, 404, "unknown_table", /st\.reading/);
});
