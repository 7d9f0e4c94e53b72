import { createApp } from "../../edge/mod.ts";
import { assert } from "../support/assert.ts";
import { assertProblem, openEndpoint } from "./endpoint.ts";

const tokens = { full: "f!ull", read: "read", ingest: "ingest" };

Deno.test("each token opens only what it is for", async () => {
  await using edge = await openEndpoint({ tokens, trustLoopback: true });
  for (
    const [authorization, statuses] of [
      [undefined, [401, 401, 401]],
      ["Bearer", [401, 401, 401]],
      ["Bearer rea", [401, 401, 401]],
      ["Basic f!ull", [401, 401, 401]],
      ["Bearer read", [200, 403, 403]],
      ["bearer ingest", [403, 403, 200]],
      ["Bearer f!ull", [200, 200, 200]],
    ]
  ) {
    const headers = authorization ? { authorization } : {};
    const responses = [
      await edge.query("SELECT 1", headers),
      await edge.query(
        "INSERT INTO st.reading (id) VALUES (1); SELECT 1",
        headers,
      ),
      await edge.append("id\n2\n", headers),
    ];
    assert.deepEqual(responses.map(({ status }) => status), statuses);
  }
  assert.deepEqual((await edge.stored()).map(([id]) => id), [2, 1, 2]);
});

Deno.test("with no token the app is shut, apart from /healthz", async () => {
  await using edge = await openEndpoint({ tokens: { full: "" } });
  const headers = { Authorization: "Bearer " };
  await assertProblem(
    edge.query("SELECT 1", headers),
    403,
    "forbidden",
    /MSQL_TOKEN/,
  );
  await assertProblem(edge.append("id\n1\n"), 403, "forbidden");
  assert.equal((await edge.app.request("/healthz")).status, 200);
});

Deno.test("loopback is trusted only by its own Host and Origin", async () => {
  await using edge = await openEndpoint();
  for (
    const [headers, status] of [
      [{ Host: "127.0.0.1:8080" }, 200],
      [{ Host: "[::1]:8080" }, 200],
      [{ Host: "localhost:8080", Origin: "http://localhost:8080" }, 200],
      [{ Host: "localhost:8080", Origin: "http://localhost:3000" }, 403],
      [{ Host: "localhost:8080", Origin: "null" }, 403],
      [{ Host: "site.example", Origin: "http://site.example" }, 403],
      [{ Host: "127.0.0.1.site.example" }, 403],
      [{ Host: "localhost", "X-Forwarded-For": "192.0.2.1" }, 403],
    ]
  ) {
    const response = await edge.query("SELECT 1", headers);
    assert.equal(response.status, status, JSON.stringify(headers));
  }
});

Deno.test("a token that no header can carry is refused at once", async () => {
  await using edge = await openEndpoint();
  assert.throws(
    () => createApp(edge.db, { tokens: { read: "two words" } }),
    ({ code, message }) => code === "invalid_config" && !/words/.test(message),
  );
});
