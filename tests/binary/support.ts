import { inRepo, spawn } from "../gateway/support.ts";
import { assert } from "../support/assert.ts";
import { findProgram } from "../support/mosquitto.ts";

export const isLinux = Deno.build.os === "linux";

/** All that the self-unpacking file may ask of a system, beside flock. */
export const TOOLS = "chmod dirname gzip head id ls mkdir mv rm sync tail wc"
  .split(" ");

export async function finished(process) {
  const { code } = await process.exited;
  return { code, ...process.printed };
}

export const compile = (args, env = {}) =>
  finished(spawn("env", [
    "--unset=DENORT_BIN",
    ...Object.entries(env).map((pair) => pair.join("=")),
    ...[Deno.execPath(), "run", "-A", inRepo("scripts/compile.ts"), ...args],
  ]));

let building;

/** The self-unpacking file, built once for all the tests of one module. */
export function builtOffline() {
  return building ??= (async () => {
    const folder = Deno.makeTempDirSync({ prefix: "msql-binary-" });
    addEventListener("unload", () => {
      Deno.removeSync(folder, { recursive: true });
    });
    const file = `${folder}/msql-gateway`;
    const { code, stderr } = await compile(["--offline", "--output", file]);
    assert.equal(code, 0, stderr);
    return file;
  })();
}

/** An empty folder with the binary in it, no HOME, and only `TOOLS` on the PATH. */
export function deviceWith(binary) {
  const root = Deno.realPathSync(
    Deno.makeTempDirSync({ prefix: "msql binary-" }),
  );
  const path = (name) => `${root}/${name}`;
  for (const name of ["bin", "cache", "work"]) {
    Deno.mkdirSync(path(name), { mode: 0o755 });
  }
  for (const tool of [...TOOLS, "flock"]) {
    Deno.symlinkSync(findProgram(tool), path(`bin/${tool}`));
  }
  const file = path("work/msql-gateway");
  Deno.copyFileSync(binary, file);
  const home = path(`cache/msql-gateway-${Deno.uid()}`);
  const list = (folder) =>
    [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
  /** `before` is a command that ends by running its arguments. */
  const start = (args, { env, before = [], stdin } = {}) => {
    const all = { PATH: path("bin"), CACHE_DIRECTORY: path("cache"), ...env };
    const [program, ...rest] = [
      ...before,
      ...["env", "-i", `--chdir=${path("work")}`],
      ...Object.entries(all).map((pair) => pair.join("=")),
      ...["./msql-gateway", ...args],
    ];
    return spawn(program, rest, stdin);
  };
  return {
    path,
    file,
    home,
    list,
    builds: () => list(home).map((name) => `${home}/${name}`),
    start,
    run: (args, options) => finished(start(args, options)),
    write: (name, text, options) =>
      Deno.writeTextFileSync(path(`work/${name}`), text, options),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}
