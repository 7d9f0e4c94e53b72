import { existsSync } from "node:fs";
import postgres from "postgres";
import { freePort } from "./mosquitto.ts";
import { waitFor } from "./wait.ts";

const VERSIONS = "/usr/lib/postgresql";
const programs = (existsSync(VERSIONS) ? [...Deno.readDirSync(VERSIONS)] : [])
  .sort((a, b) => b.name - a.name)
  .map(({ name }) => `${VERSIONS}/${name}/bin`)
  .find((folder) => existsSync(`${folder}/initdb`));

/** Whether Debian's PostgreSQL server is installed. */
export const hasPostgres = programs !== undefined;

export const PASSWORD = "hush-4711";

// PostgreSQL refuses to run as root.
const NOBODY = 65534;
const owner = Deno.uid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

/**
 * Starts PostgreSQL on a free loopback port. `settings` are added to its own,
 * and `files` are put in its data folder. After `stop()`, which is as abrupt as
 * a crash, `start()` brings it back on the same port.
 */
export async function startPostgres({ settings = {}, files = {} } = {}) {
  const folder = await Deno.makeTempDir({ prefix: "msql-postgres-" });
  const port = freePort();
  const urlOf = (database, user = "msql") =>
    `postgres://${user}:${PASSWORD}@127.0.0.1:${port}/${database}`;
  const command = (name, args) =>
    new Deno.Command(`${programs}/${name}`, {
      args: ["-D", `${folder}/data`, ...args],
      cwd: folder,
      clearEnv: true,
      stdout: "null",
      stderr: "piped",
      ...owner,
    });
  async function give(path, text) {
    if (text) await Deno.writeTextFile(path, text, { mode: 0o600 });
    if (owner.uid) await Deno.chown(path, owner.uid, owner.gid);
  }

  let running;
  let log = "";
  async function start() {
    const all = {
      port,
      listen_addresses: "127.0.0.1",
      unix_socket_directories: "",
      shared_buffers: "16MB",
      // No test cuts the power, and a crashed server loses nothing by this.
      fsync: "off",
      ...settings,
    };
    const args = Object.entries(all).map(([name, to]) => `--${name}=${to}`);
    const child = command("postgres", args).spawn();
    let exited = false;
    log = "";
    const ended = (async () => {
      for await (const bytes of child.stderr) {
        log = (log + new TextDecoder().decode(bytes)).slice(-100_000);
      }
      exited = true;
      await child.status;
    })();
    running = { ended, quit: () => exited || child.kill("SIGQUIT") };
    await waitFor("PostgreSQL to start", () => {
      if (exited) throw new Error(`PostgreSQL did not start:\n${log}`);
      return log.includes("ready to accept connections");
    });
  }
  async function stop() {
    running?.quit();
    await running?.ended;
    running = undefined;
  }
  // For a test process that ends without disposing, as on an uncaught error.
  function abandon() {
    running?.quit();
    Deno.removeSync(folder, { recursive: true });
  }
  async function dispose() {
    await stop();
    removeEventListener("unload", abandon);
    await Deno.remove(folder, { recursive: true });
  }

  /** Runs SQL as the superuser, and returns the rows. */
  async function run(text, url = urlOf("postgres")) {
    const sql = postgres(url, { max: 1, onnotice: () => {} });
    try {
      return [...await sql.unsafe(text)];
    } finally {
      await sql.end();
    }
  }
  let databases = 0;
  /** Makes an empty database, and returns its URL. */
  async function createDatabase() {
    const name = `test_${++databases}`;
    await run(`CREATE DATABASE ${name}`);
    return urlOf(name);
  }

  addEventListener("unload", abandon);
  try {
    await give(folder);
    await give(`${folder}/password`, PASSWORD);
    const { success, stderr } = await command("initdb", [
      ...["--username=msql", "--pwfile=password", "--auth=scram-sha-256"],
      ...["--no-sync", "--no-locale", "--encoding=UTF8"],
    ]).output();
    if (!success) throw new Error(new TextDecoder().decode(stderr));
    for (const [name, text] of Object.entries(files)) {
      await give(`${folder}/data/${name}`, text);
    }
    await start();
  } catch (error) {
    await dispose();
    throw error;
  }
  return {
    port,
    urlOf,
    run,
    createDatabase,
    start,
    stop,
    log: () => log,
    [Symbol.asyncDispose]: dispose,
  };
}

let shared;

/** The server of this test file. It starts on first use and ends with the file's tests. */
export const sharedPostgres = () => shared ??= startPostgres();

Deno.test.afterAll(async () => {
  const server = await shared?.catch(() => {});
  await server?.[Symbol.asyncDispose]();
});
