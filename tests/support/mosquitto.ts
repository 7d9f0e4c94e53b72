import { waitFor } from "./wait.ts";

export function findProgram(name) {
  const folders = (Deno.env.get("PATH") ?? "").split(":");
  return [...folders, "/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin"]
    .map((folder) => `${folder}/${name}`)
    .find((path) => {
      try {
        return Deno.statSync(path).isFile;
      } catch {
        return false;
      }
    });
}

const mosquitto = findProgram("mosquitto");

/** Whether the broker and its command-line tools are installed. */
export const hasMosquitto = mosquitto !== undefined &&
  ["mosquitto_pub", "mosquitto_sub", "mosquitto_passwd"].every(findProgram);

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/**
 * Starts Mosquitto on a free loopback port. `config` adds lines to its
 * configuration, and `users` maps the only names it admits to their passwords.
 * After `stop()`, `start()` brings it back on the same port with no sessions.
 */
export async function startMosquitto({ config = [], users } = {}) {
  const folder = await Deno.makeTempDir({ prefix: "msql-mosquitto-" });
  const port = freePort();
  const lines = [
    `listener ${port} 127.0.0.1`,
    `allow_anonymous ${!users}`,
    "max_queued_messages 0",
    "set_tcp_nodelay true",
    // Started as root, it would otherwise become a user that cannot read its files.
    ...(Deno.uid() === 0 ? ["user root"] : []),
    ...(users ? [await writePasswords(`${folder}/passwords`, users)] : []),
    ...config,
  ];
  await Deno.writeTextFile(`${folder}/conf`, `${lines.join("\n")}\n`);

  let running;
  async function start() {
    const child = new Deno.Command(mosquitto, {
      args: ["-c", `${folder}/conf`],
      stdout: "null",
      stderr: "piped",
    }).spawn();
    let log = "";
    let exited = false;
    const ended = (async () => {
      for await (const bytes of child.stderr) {
        log = (log + new TextDecoder().decode(bytes)).slice(-10_000);
      }
      exited = true;
      await child.status;
    })();
    running = async () => {
      if (!exited) child.kill("SIGKILL");
      await ended;
    };
    await waitFor("Mosquitto to start", () => {
      if (exited) throw new Error(`Mosquitto did not start:\n${log}`);
      return / running$/m.test(log);
    });
  }
  async function stop() {
    await running?.();
    running = undefined;
  }
  async function dispose() {
    await stop();
    await Deno.remove(folder, { recursive: true });
  }

  try {
    await start();
  } catch (error) {
    await dispose();
    throw error;
  }
  const url = `mqtt://127.0.0.1:${port}`;
  return { url, port, start, stop, [Symbol.asyncDispose]: dispose };
}

async function writePasswords(path, users) {
  const lines = Object.entries(users).map((user) => `${user.join(":")}\n`);
  await Deno.writeTextFile(path, lines.join(""), { mode: 0o600 });
  await new Deno.Command(findProgram("mosquitto_passwd"), {
    args: ["-U", path],
  })
    .output();
  return `password_file ${path}`;
}
