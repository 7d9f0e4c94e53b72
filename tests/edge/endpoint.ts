import { createApp } from "../../edge/mod.ts";
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";

/** An app on a new database with the table `st.reading`. */
export async function openEndpoint(options = { trustLoopback: true }) {
  const db = await open();
  await db.query(
    "CREATE TABLE st.reading (id i64 NOT NULL, speed f32, note str)",
  );
  const app = createApp(db, { log() {}, ...options });
  const post = (path, body, headers = {}, init = {}) =>
    app.request(path, { method: "POST", body, headers, ...init });
  return {
    db,
    app,
    post,
    query: (...request) => post("/v1/query", ...request),
    append: (...request) => post("/v1/tables/st.reading/rows", ...request),
    stored: async () => (await db.query("SELECT * FROM st.reading")).rows,
    [Symbol.asyncDispose]: () => db.close(),
  };
}

/** Checks that a response is this problem, and gives its body. */
export async function assertProblem(response, status, code, detail = /./) {
  const { headers, status: actual } = await response;
  const problem = await (await response).json();
  assert.deepEqual([actual, problem.code], [status, code], problem.detail);
  assert.equal(headers.get("Content-Type"), "application/problem+json");
  assert.match(problem.detail, detail);
  return problem;
}

export const bearer = (token) => ({ Authorization: `Bearer ${token}` });

/** The value of one sample in Prometheus text. */
export async function sampleOf(response, name) {
  const lines = (await (await response).text()).split("\n");
  const line = lines.find((line) => line.startsWith(`${name} `));
  return line && Number(line.slice(name.length));
}
