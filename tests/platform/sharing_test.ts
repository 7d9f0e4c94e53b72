import { open } from "../../mod.ts";
import { start, urlOf } from "../cli/process.ts";
import { assert } from "../support/assert.ts";
import { inFolder } from "../support/stores.ts";
import { countAmongInserts, UPDATES } from "./sharing.ts";
import { testOnPostgres } from "./support.ts";

/** Runs so many clients at once on a new counter, and holds the totals against theirs. */
async function share(location, clients, runClient) {
  await using db = await open(location);
  await db.query(
    `CREATE TABLE c (n i64); INSERT INTO c VALUES (0);
     CREATE TABLE other (n i64)`,
  );
  const ends = await Promise.allSettled(
    Array.from({ length: clients }, runClient),
  );
  assert.deepEqual(ends.filter(({ status }) => status !== "fulfilled"), []);
  const total = (name) => ends.reduce((sum, { value }) => sum + value[name], 0);
  const { rows } = await db.query(
    "SELECT sum(n), count(n), count(*), (SELECT count(*) FROM other) FROM c",
  );
  assert.deepEqual(rows, [
    [clients * UPDATES, 1, total("intoCounter") + 1, total("intoOther")],
  ]);
}

Deno.test("two processes on one file count exactly among inserts", () =>
  inFolder((folder) => {
    const path = `${folder}/shared.db`;
    return share(path, 2, async () => {
      const { code, stdout, stderr } = await start(
        "tests/platform/sharing_process.ts",
        [path],
      ).ended;
      assert.equal(code, 0, stderr);
      return JSON.parse(stdout);
    });
  }));

testOnPostgres(
  "three edge instances on one PostgreSQL count exactly among inserts",
  (url) =>
    share(url, 3, async () => {
      await using edge = start("edge/main.ts", [], {
        env: {
          PORT: "0",
          MSQL_HOST: "127.0.0.1",
          MSQL_DB: url,
          MSQL_TOKEN: "secret",
        },
      });
      const endpoint = `${await urlOf(edge)}/v1/query`;
      return await countAmongInserts(async (body) => {
        const headers = { Authorization: "Bearer secret" };
        const answer = await fetch(endpoint, { method: "POST", body, headers });
        assert.equal(answer.status, 200, await answer.text());
      });
    }),
);
