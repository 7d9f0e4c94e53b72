import { msql } from "../cli/process.ts";
import { assert } from "../support/assert.ts";
import { assertProblem } from "./endpoint.ts";
import { ENDLESS_ROWS, ENDLESS_WORK, startMain, TOKEN } from "./server.ts";

const ROWS = 40_000;
const points = (value) =>
  `SELECT ${value} AS n, ST_POINT(1, 2) AS p FROM const.sequence(0, ${ROWS})`;
const FAILS_LATE = points(`num + 0 / (${ROWS - 10} - num)`);

const COUNTERS = {
  "application/json": (text) => JSON.parse(text).rows.length,
  "text/csv": (text) => text.split("\n").length - 2,
  "application/x-ndjson": (text) => text.split("\n").length - 1,
  "application/geo+json": (text) => JSON.parse(text).features.length,
};

const hasCurl = await new Deno.Command("sh", {
  args: ["-c", "command -v curl"],
})
  .output().then(({ success }) => success, () => false);

Deno.test("streamed answers", async (t) => {
  await using server = await startMain();
  const idle = () => server.reaches("msql_queries_active", 0);

  await t.step("are whole in every format", async () => {
    for (const [Accept, count] of Object.entries(COUNTERS)) {
      const response = await server.query(points("num"), { Accept });
      assert.match(response.headers.get("Vary"), /Accept-Encoding/);
      assert.equal(count(await response.text()), ROWS, Accept);
    }
  });

  await t.step("have a status for an early failure", async () => {
    const sql = "SELECT 1 / (100 - num) FROM const.sequence(1, 1000000)";
    await assertProblem(server.query(sql), 400, "division_by_zero");
  });

  await t.step("never seem whole to fetch after a late one", async () => {
    for (const Accept of Object.keys(COUNTERS)) {
      for (const encoding of ["gzip", "identity"]) {
        const headers = { Accept, "Accept-Encoding": encoding };
        const response = await server.query(FAILS_LATE, headers);
        assert.equal(response.status, 200);
        await assert.rejects(response.text());
      }
    }
  });

  await t.step({
    name: "nor to curl, which gets them zipped if it asks",
    ignore: !hasCurl,
    async fn() {
      for (const flags of [[], ["--compressed"], ["--http2-prior-knowledge"]]) {
        const { code, stdout } = await new Deno.Command("curl", {
          args: [
            ...["-si", "--noproxy", "*", "--oauth2-bearer", TOKEN, ...flags],
            ...["-H", "Accept: text/csv", "-d", FAILS_LATE],
            `${server.url}/v1/query`,
          ],
        }).output();
        const text = new TextDecoder().decode(stdout);
        assert.notEqual(code, 0);
        assert.equal(/encoding: gzip/i.test(text), flags[0] === "--compressed");
        assert.match(text.slice(-300), /\n\{"error":.*"division_by_zero".*\n$/);
      }
    },
  });

  await t.step("nor to msql query --url, which says why", async () => {
    const { code, stderr } = await msql(
      ["query", "--url", server.url, "--format", "csv", FAILS_LATE],
      { env: { MSQL_TOKEN: TOKEN } },
    );
    assert.equal(code, 1);
    assert.match(stderr, /division by zero/);
  });

  await t.step("end with their client, at any stage", async () => {
    const silentLater = `${ENDLESS_ROWS} WHERE num % 1000000000000 < 100000`;
    for (const sql of [ENDLESS_WORK, ENDLESS_ROWS, silentLater]) {
      await idle();
      const client = new AbortController(), { signal } = client;
      const answering = server.query(sql, {}, { signal });
      const reading = answering
        .then(({ body }) => body.pipeTo(new WritableStream()));
      await server.reaches("msql_queries_active", 1);
      if (sql !== ENDLESS_WORK) await answering;
      client.abort();
      await assert.rejects(reading);
    }
    await idle();
    const timeouts =
      'msql_http_failures_total{route="POST /v1/query",code="timeout"}';
    assert.equal(await server.sample(timeouts), undefined);
  });
});
