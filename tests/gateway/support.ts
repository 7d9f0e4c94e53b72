import { fileURLToPath } from "node:url";
import { startGateway } from "../../gateway/mod.ts";
import { MqttClient } from "../../src/mqtt/mod.ts";
import { waitFor } from "../support/wait.ts";

export const inRepo = (path) =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const ndjson = (records) =>
  records.map((record) => `${JSON.stringify(record)}\n`).join("");

export const range = (from, to) =>
  Array.from({ length: to - from }, (_, i) => from + i);

export function tempFolder() {
  const root = Deno.makeTempDirSync({ prefix: "msql-gateway-" });
  const path = (name) => `${root}/${name}`;
  const put = (name, data, append) =>
    Deno.writeFileSync(
      path(name),
      typeof data === "string" ? new TextEncoder().encode(data) : data,
      { append },
    );
  return {
    path,
    write: (name, data) => put(name, data, false),
    append: (name, data) => put(name, data, true),
    rename: (from, to) => Deno.renameSync(path(from), path(to)),
    list: () => [...Deno.readDirSync(root)].map(({ name }) => name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}

/** A log that keeps its lines as objects. */
export function memoryLog() {
  const lines = [];
  const log = (level, message, fields) =>
    lines.push({ level, message, ...fields });
  log.lines = lines;
  log.all = (message) => lines.filter((line) => line.message === message);
  log.waitFor = (message) => waitFor(message, () => log.all(message)[0]);
  return log;
}

/** A loopback address that was free a moment ago, and has no broker. */
export function noBroker() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return `mqtt://127.0.0.1:${listener.addr.port}`;
}

export const ALL_ROWS = `
[[report]]
name = "all"
on = "r"
sql = "SELECT n, note FROM r"
`;

/** A gateway `g1` that follows in.ndjson into the table `r`. */
export function configOf(broker, reports = ALL_ROWS, mqtt = "") {
  return `id = "g1"
schema = "CREATE TABLE r (n i64 NOT NULL, note str, t ts)"
[mqtt]
brokers = ["${broker}"]
${mqtt}
[[input]]
table = "r"
file = "in.ndjson"
${reports}`;
}

export async function startIn(folder, config, log = memoryLog()) {
  folder.write("gateway.toml", config);
  return { ...await startGateway(folder.path("gateway.toml"), { log }), log };
}

/** Subscribes to what gateways publish. */
export async function listen(broker, filter = "msql/#") {
  const client = new MqttClient({
    brokers: [broker],
    maximumPacketSize: 1 << 24,
  });
  await client.subscribe(filter, { qos: 1 });
  const messages = [];
  const reading = (async () => {
    for await (const { topic, payload } of client.messages()) {
      const body = JSON.parse(new TextDecoder().decode(payload));
      messages.push({ topic, body });
    }
  })();
  const on = (end) => messages.filter(({ topic }) => topic.endsWith(end));
  const reports = (name) => on(`/report/${name}`).map(({ body }) => body);
  const rows = (name) => reports(name).flatMap((report) => report.rows);
  return {
    reports,
    rows,
    status: () => on("/status").at(-1)?.body,
    waitForRows: (name, count) =>
      waitFor(`${count} rows`, () => rows(name).length >= count && rows(name)),
    async [Symbol.asyncDispose]() {
      await client.disconnect();
      await reading;
    },
  };
}

/** Starts a process and gathers what it prints. */
export function spawn(command, args, stdin = "null") {
  const child = new Deno.Command(command, {
    args,
    stdin,
    stdout: "piped",
    stderr: "piped",
    env: { NO_COLOR: "1" },
  }).spawn();
  const printed = { stdout: "", stderr: "" };
  let running = true;
  const exited = Promise.all(
    ["stdout", "stderr"].map(async (name) => {
      for await (
        const text of child[name].pipeThrough(new TextDecoderStream())
      ) printed[name] += text;
    }),
  ).then(() => child.status).finally(() => running = false);
  const kill = (signal) => {
    if (running) child.kill(signal);
    return exited;
  };
  return {
    child,
    printed,
    exited,
    kill,
    logged: (pattern) =>
      waitFor(`${pattern} in the log`, () => {
        const match = pattern.exec(printed.stderr);
        if (!match && !running) throw new Error(printed.stderr);
        return match;
      }),
    [Symbol.asyncDispose]: () => kill("SIGKILL"),
  };
}

export const spawnDeno = (script, args, stdin) =>
  spawn(Deno.execPath(), ["run", "-A", inRepo(script), ...args], stdin);
