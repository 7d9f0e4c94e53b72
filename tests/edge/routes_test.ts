// What must hold of every route. The app's own list of them drives these.
import * as v from "valibot";
import { OPERATIONS } from "../../edge/openapi/operations.ts";
import { RESPONSES } from "../../edge/openapi/responses.ts";
import { assert } from "../support/assert.ts";
import { assertProblem, bearer, openEndpoint } from "./endpoint.ts";

const tokens = { full: "f", read: "r", ingest: "i" };

/** For each route, the lesser token that opens it, and a good body. */
const ROUTES = {
  "POST /v1/query": ["read", "SELECT * FROM st.reading"],
  "GET /v1/tables": ["read"],
  "GET /v1/tables/{name}": ["read"],
  "POST /v1/tables/{name}/rows": ["ingest", "id\n1\n"],
  "GET /v1/fleet": ["read"],
  "POST /v1/fleet/query": ["read", "SELECT 1"],
  "GET /v1/collector": ["ingest"],
  "POST /v1/collector/messages": ["ingest", '{"prefix":"m","messages":[]}'],
  "GET /metrics": ["read"],
  "GET /openapi.json": ["any"],
  "GET /healthz": ["none"],
  "GET /": ["none"],
};

// The console's page and files hold no data, and have tests of their own.
const isConsole = (route) => /^GET \/($|console\/)/.test(route);

function routesOf(app) {
  const routes = app.routes.filter(({ method }) => method !== "ALL")
    .map(({ method, path }) => `${method} ${path.replace(/:(\w+)/g, "{$1}")}`);
  return [...new Set(routes)].filter((r) => !r.startsWith("GET /console/"));
}

const dataRoutesOf = (app) => routesOf(app).filter((r) => !isConsole(r));

function call(app, route, headers) {
  const [method, path] = route.replace("{name}", "st.reading").split(" ");
  return app.request(path, { method, headers, body: ROUTES[route][1] });
}

Deno.test("every route takes its own tokens and no other", async () => {
  await using edge = await openEndpoint({ tokens, trustLoopback: true });
  for (const route of dataRoutesOf(edge.app)) {
    const [needed] = ROUTES[route];
    // With no broker, a fleet query that is let in gets no further.
    const served = route === "POST /v1/fleet/query" ? 501 : 200;
    const statusFor = (kind) => {
      if (kind === "full" || needed === "none") return served;
      if (!tokens[kind]) return 401;
      return needed === kind || needed === "any" ? served : 403;
    };
    for (const kind of ["missing", "wrong", "read", "ingest", "full"]) {
      const headers = kind === "missing" ? {} : bearer(tokens[kind] ?? "x");
      const { status } = await call(edge.app, route, headers);
      assert.equal(status, statusFor(kind), `${route} with ${kind}`);
    }
  }
  assert.equal((await edge.stored()).length, 2);
});

Deno.test("with no token set, every route but /healthz refuses", async () => {
  await using edge = await openEndpoint({});
  for (const route of dataRoutesOf(edge.app)) {
    if (route === "GET /healthz") continue;
    await assertProblem(call(edge.app, route), 403, "forbidden", /no token/);
  }
});

Deno.test("every answer has secure headers and an id, and no CORS", async () => {
  await using edge = await openEndpoint({ tokens });
  for (const route of dataRoutesOf(edge.app)) {
    for (const token of ["f", "x"]) {
      const sent = { ...bearer(token), Origin: "https://site.example" };
      const { headers, ok } = await call(edge.app, route, sent);
      assert.equal(headers.get("X-Content-Type-Options"), "nosniff");
      assert.equal(headers.get("X-Frame-Options"), "DENY");
      assert.match(headers.get("X-Request-Id"), /^[\w-]{36}$/);
      assert.equal(headers.get("Access-Control-Allow-Origin"), null);
      if (!ok || route === "GET /healthz") continue;
      assert.equal(headers.get("Cache-Control"), "no-store");
    }
  }
});

Deno.test("CORS lets in the listed origins only", async () => {
  const origin = "https://fleet.example";
  await using edge = await openEndpoint({ tokens, corsOrigins: [origin] });
  const allowed = async (response) =>
    (await response).headers.get("Access-Control-Allow-Origin");
  const preflight = (Origin) =>
    edge.app.request("/v1/query", { method: "OPTIONS", headers: { Origin } });
  assert.equal((await preflight(origin)).status, 204);
  assert.equal(await allowed(preflight(origin)), origin);
  assert.equal(await allowed(preflight("https://site.example")), null);
  for (const token of ["r", "x"]) {
    const headers = { ...bearer(token), Origin: origin };
    assert.equal(await allowed(edge.query("SELECT 1", headers)), origin);
  }
});

Deno.test("/openapi.json covers every route, and is true of it", async () => {
  await using edge = await openEndpoint({ tokens });
  const { paths } =
    await (await call(edge.app, "GET /openapi.json", bearer("r")))
      .json();
  const described = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`)
  );
  assert.deepEqual(described.sort(), routesOf(edge.app).sort());
  for (const route of dataRoutesOf(edge.app)) {
    const { token, answer } = OPERATIONS[route];
    assert.equal(token, ROUTES[route][0], route);
    if (!answer) continue;
    const response = await call(edge.app, route, bearer("f"));
    v.parse(RESPONSES[response.ok ? answer : "Problem"], await response.json());
  }
  const { content } = paths["/v1/query"].post.requestBody;
  const { required, additionalProperties } = content["application/json"].schema;
  assert.deepEqual([required, additionalProperties], [["sql"], false]);
  const limit = paths["/v1/fleet"].get.parameters
    .find(({ name }) => name === "limit");
  assert.deepEqual(limit.schema, { type: "integer", minimum: 1, maximum: 1e4 });
});

Deno.test("the read token changes nothing, however the SQL is dressed", async () => {
  await using edge = await openEndpoint({ tokens });
  await edge.db.insert("st.reading", [{ id: 1 }]);
  const { kv } = edge.db.store;
  const everything = () => kv.range(["msql"], { limit: 1000 });
  const before = await everything();
  for (
    const write of [
      "INSERT INTO st.reading (id) SELECT 2",
      "UPDATE st.reading SET id = 2",
      "DELETE FROM st.reading",
      "CREATE TABLE copy AS SELECT 1 AS a",
      "CREATE TABLE other (a i32)",
      "CREATE VIEW seen AS SELECT 1 AS a",
      "ALTER TABLE st.reading ADD COLUMN a i32",
      "DROP TABLE st.reading",
      "VACUUM",
    ]
  ) {
    for (const before of ["", "/* SELECT */ ", "SELECT 1; -- x\n"]) {
      await assertProblem(
        edge.query(before + write, bearer("r")),
        403,
        "read_only",
      );
    }
    for (const before of ["EXPLAIN ANALYZE ", "WITH a AS (SELECT 1) "]) {
      assert.ok(!(await edge.query(before + write, bearer("r"))).ok);
    }
    assert.ok((await edge.query(`SELECT '${write}'`, bearer("r"))).ok);
  }
  assert.deepEqual(await everything(), before);
});
