// `edge/main.ts` as a process with its default limits, on a file of readings.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { open } from "../mod.ts";
import { waitFor } from "./gateway_rig.ts";
import { CREATE_POSITION, readings } from "./telemetry.ts";

export const TOKEN = "bench";

export interface Edge extends AsyncDisposable {
  readonly url: string;
  post(path: string, body: BodyInit, init?: RequestInit): Promise<Response>;
  /** Resident megabytes: now, and the most since the start. */
  memory(): { now: number; peak: number };
  /** How long its main thread has run, which a busy machine does not stretch. */
  workedMs(): number;
}

export async function fillEdge(folder: string, rows: number): Promise<void> {
  await using db = await open(join(folder, "edge.db"));
  await db.query(CREATE_POSITION);
  await db.insert("position", readings(rows, 1));
}

export async function startEdge(folder: string): Promise<Edge> {
  const file = join(folder, "edge.db"), log = join(folder, "edge.log");
  await Deno.writeTextFile(log, "");
  const main = fileURLToPath(new URL("../edge/main.ts", import.meta.url));
  const child = new Deno.Command("sh", {
    args: ["-c", 'exec "$0" run -A "$1" 2>"$2"', Deno.execPath(), main, log],
    env: {
      PORT: "0",
      MSQL_HOST: "127.0.0.1",
      MSQL_DB: file,
      MSQL_TOKEN: TOKEN,
    },
  }).spawn();
  const url = await waitFor(
    "the endpoint",
    () => /listening url=(\S+)\n/.exec(Deno.readTextFileSync(log))?.[1],
  ) as string;
  const megabytes = (field: string): number => {
    const status = Deno.readTextFileSync(`/proc/${child.pid}/status`);
    return Number(status.match(`${field}:\\s*(\\d+)`)![1]) * 1024 / 1e6;
  };
  const headers = { Authorization: `Bearer ${TOKEN}` };
  return {
    url,
    post: (path, body, init) =>
      fetch(url + path, { method: "POST", body, headers, ...init }),
    memory: () => ({ now: megabytes("VmRSS"), peak: megabytes("VmHWM") }),
    workedMs: () =>
      parseInt(Deno.readTextFileSync(`/proc/${child.pid}/schedstat`)) / 1e6,
    async [Symbol.asyncDispose]() {
      child.kill("SIGTERM");
      await child.status;
    },
  };
}
