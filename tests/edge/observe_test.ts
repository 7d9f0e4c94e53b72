import { assert } from "../support/assert.ts";
import { bearer, openEndpoint, sampleOf } from "./endpoint.ts";

const tokens = { full: "hush-token" }, headers = bearer(tokens.full);

Deno.test("a request's log line has its id, and nothing that it sent", async () => {
  const lines = [];
  await using edge = await openEndpoint({
    tokens,
    log: (level, message, fields) => lines.push({ level, message, ...fields }),
  });
  const body = JSON.stringify({
    sql: "SELECT $1::i32 AS hush",
    params: ["hush"],
  });
  await edge.query(body, { ...headers, "X-Request-Id": "mine-1" });
  const wrong = await edge.query(body, {
    ...bearer("hush"),
    "X-Request-Id": "hush hush",
  });
  await edge.post("/v1/tables/hush/rows?null=hush", "hush", headers);
  await edge.app.request("/hush", { headers });
  assert.deepEqual(
    lines.map(({ route, status, caller }) => [route, status, caller]),
    [
      ["POST /v1/query", 400, "full"],
      ["POST /v1/query", 401, undefined],
      ["POST /v1/tables/:name/rows", 404, "full"],
      ["none", 404, "full"],
    ],
  );
  assert.equal(lines[0].id, "mine-1");
  assert.equal(lines[1].id, wrong.headers.get("X-Request-Id"));
  assert.doesNotMatch(JSON.stringify(lines), /hush/);
});

Deno.test("metrics count requests, under labels that no caller can add to", async () => {
  await using edge = await openEndpoint({ tokens });
  const metrics = () => edge.app.request("/metrics", { headers });
  const series = async () => (await (await metrics()).text()).split("\n");
  const wander = async (i) => {
    await edge.query(`SELECT ${i}`, headers);
    await edge.app.request(`/v1/tables/t${i}`, { headers });
    await edge.app.request(`/x${i}`, { method: `M${i}`, headers });
  };
  await metrics();
  await wander(0);
  const { length } = await series();
  for (let i = 1; i < 5; i++) await wander(i);
  const lines = await series();
  assert.equal(lines.length, length);
  for (const line of lines.slice(0, -1)) {
    assert.match(line, /^(# (HELP|TYPE) \w+ .+|\w+(\{.+\})? [\d.e+-]+)$/);
  }
  for (
    const name of [
      'msql_http_requests_total{route="POST /v1/query",status="200"}',
      'msql_http_failures_total{route="GET /v1/tables/:name",code="unknown_table"}',
      'msql_http_request_duration_seconds_bucket{route="none",le="+Inf"}',
      'msql_http_request_duration_seconds_count{route="none"}',
    ]
  ) assert.equal(await sampleOf(metrics(), name), 5, name);
});
