import { fileURLToPath } from "node:url";
import { waitFor } from "../support/wait.ts";

const pathOf = (file) =>
  fileURLToPath(new URL(`../../${file}`, import.meta.url));

/** The command line that runs a script of the project. */
const commandLine = (script, args) => [
  Deno.execPath(),
  ...["run", "-A", "-q", "--config", pathOf("deno.json"), pathOf(script)],
  ...args,
];

/** `wrap` may put the command line inside another. */
export function spawn(
  script,
  args,
  { env = {}, cwd, wrap = (line) => line } = {},
) {
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => !name.startsWith("MSQL_"));
  const [program, ...rest] = wrap(commandLine(script, args));
  return new Deno.Command(program, {
    args: rest,
    clearEnv: true,
    env: { ...Object.fromEntries(inherited), NO_COLOR: "1", ...env },
    cwd,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

/** Starts a script of the project, and gathers what it prints. */
export function start(script, args, { stdin = "", ...options } = {}) {
  const child = spawn(script, args, options);
  const output = { stdout: "", stderr: "" };
  const gather = async (name) => {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) {
      output[name] += text;
    }
  };
  const ended = Promise.all([
    child.status,
    gather("stdout"),
    gather("stderr"),
    new Blob([stdin]).stream().pipeTo(child.stdin),
  ]).then(([{ code }]) => ({ code, ...output }));
  const stop = (signal = "SIGTERM") => {
    try {
      child.kill(signal);
    } catch {
      // It has ended already.
    }
    return ended;
  };
  return {
    pid: child.pid,
    ended,
    stop,
    printed: (pattern) =>
      waitFor(pattern, () => pattern.exec(output.stdout + output.stderr)),
    [Symbol.asyncDispose]: () => stop(),
  };
}

export const startMsql = (args, options) => start("cli/main.ts", args, options);

export const msql = (args, options) => startMsql(args, options).ended;

export const urlOf = async (server) =>
  (await server.printed(/listening url=(\S+)\n/))[1];

export async function tempFolder() {
  const path = await Deno.makeTempDir();
  return {
    path,
    [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }),
  };
}
