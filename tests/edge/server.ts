import { start, urlOf } from "../cli/process.ts";
import { waitFor } from "../support/wait.ts";
import { bearer, sampleOf } from "./endpoint.ts";

export const TOKEN = "s3cr3t";

/** Answers without end. */
export const ENDLESS_ROWS = "SELECT num FROM const.sequence(1, 1000000000000)";
/** Works without end, and answers nothing meanwhile. */
export const ENDLESS_WORK =
  `SELECT count(*) FROM (${ENDLESS_ROWS}) WHERE num % 7 = 9`;

/** `edge/main.ts` as a process. `MSQL_TEST_DENO` names another Deno to run it on. */
export async function startMain(env = {}) {
  const deno = Deno.env.get("MSQL_TEST_DENO");
  const process = start("edge/main.ts", [], {
    env: {
      PORT: "0",
      MSQL_HOST: "127.0.0.1",
      MSQL_DB: ":memory:",
      MSQL_TOKEN: TOKEN,
      ...env,
    },
    wrap: ([own, ...args]) => [deno ?? own, ...args],
  });
  const url = await urlOf(process).catch(async () => {
    throw new Error((await process.stop()).stderr);
  });
  const send = (path, headers, init) =>
    fetch(url + path, { headers: { ...bearer(TOKEN), ...headers }, ...init });
  const post = (path, body, headers, init) =>
    send(path, headers, { method: "POST", body, ...init });
  const sample = (name) => sampleOf(send("/metrics"), name);
  return {
    ...process,
    url,
    get: send,
    post,
    query: (...request) => post("/v1/query", ...request),
    sample,
    reaches: (name, value) =>
      waitFor(`${name} ${value}`, async () => await sample(name) === value),
    /** Starts a request by hand, and neither ends it nor reads its answer. */
    async connect(path, body, length = body.length) {
      const { hostname, port } = new URL(url);
      const socket = await Deno.connect({ hostname, port: Number(port) });
      const head = `POST ${path} HTTP/1.1\r\nHost: ${hostname}\r\n` +
        `Authorization: Bearer ${TOKEN}\r\nContent-Length: ${length}\r\n\r\n`;
      await new Blob([head, body]).stream()
        .pipeTo(socket.writable, { preventClose: true });
      return socket;
    },
  };
}
