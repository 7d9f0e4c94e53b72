import { start, urlOf } from "../cli/process.ts";
import { assert } from "../support/assert.ts";

const env = { PORT: "0", MSQL_HOST: "127.0.0.1", MSQL_DB: ":memory:" };

const query = (url, headers) =>
  fetch(`${url}/v1/query`, { method: "POST", body: "SELECT 1", headers });

Deno.test("main.ts serves by its environment, and stops cleanly", async () => {
  await using server = start("edge/main.ts", [], {
    env: { ...env, MSQL_READ_TOKEN: "secret\n" },
  });
  const response = await query(await urlOf(server), {
    Authorization: "Bearer secret",
  });
  assert.deepEqual((await response.json()).rows, [[1]]);
  const { code, stderr } = await server.stop("SIGINT");
  assert.equal(code, 0);
  assert.doesNotMatch(stderr, /secret/);
});

Deno.test("main.ts with no token refuses even loopback", async () => {
  await using server = start("edge/main.ts", [], { env });
  const response = await query(await urlOf(server));
  assert.equal(response.status, 403);
  assert.match((await response.json()).detail, /no token is set/);
});

Deno.test("main.ts names a bad setting", async () => {
  const { code, stderr } = await start("edge/main.ts", [], {
    env: { ...env, MSQL_MAX_BODY_BYTES: "1MB" },
  }).ended;
  assert.equal(code, 1);
  assert.match(stderr, /^error: MSQL_MAX_BODY_BYTES must be .*"1MB"\n$/);
});
