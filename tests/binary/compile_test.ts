import { V8_FLAGS } from "../../scripts/compile/runtime.ts";
import { inRepo, spawn, tempFolder } from "../gateway/support.ts";
import { assert } from "../support/assert.ts";
import { freePort } from "../support/mosquitto.ts";
import { compile, finished, isLinux } from "./support.ts";

const deno = (...args) => finished(spawn(Deno.execPath(), args));

/** Gives what a build said as it failed, having left the last one alone. */
async function refusal(args, env) {
  using folder = tempFolder();
  folder.write("out", "the last build");
  const output = folder.path("out");
  const { code, stderr } = await compile([...args, "--output", output], env);
  assert.equal(code, 1, stderr);
  assert.deepEqual(folder.list(), ["out"]);
  assert.equal(Deno.readTextFileSync(output), "the last build");
  return stderr;
}

Deno.test("the graph compiles, and a result that is no gateway is not kept", {
  ignore: !isLinux,
}, async () => {
  assert.match(
    await refusal([], { DENORT_BIN: Deno.execPath() }),
    /the gateway compiled, but the result would not run it\n.*--offline/,
  );
});

Deno.test("a failed download of the runtime points to --offline", {
  ignore: !isLinux,
}, async () => {
  // A cache with the npm packages but no denort, and a proxy that is not there.
  using cache = tempFolder();
  const { npmCache } = JSON.parse((await deno("info", "--json")).stdout);
  Deno.symlinkSync(npmCache, cache.path("npm"));
  const env = {
    DENO_DIR: cache.path(""),
    HTTPS_PROXY: `http://127.0.0.1:${freePort()}`,
    NO_PROXY: "",
    no_proxy: "",
  };
  assert.match(await refusal([], env), /could not get its runtime.*--offline/);
});

Deno.test("a runtime with another hash is refused", {
  ignore: !isLinux,
}, async () => {
  using bin = tempFolder();
  bin.write(
    "npm",
    '#!/bin/sh\nfor last; do :; done\necho no >"${last#*=}/a.tgz"\necho a.tgz\n',
  );
  Deno.chmodSync(bin.path("npm"), 0o755);
  assert.match(
    await refusal(["--offline"], { PATH: bin.path("") }),
    /does not have the hash/,
  );
});

Deno.test("an unknown target or option is refused, with the choices", async () => {
  for (const args of [["--target", "riscv"], ["--ofline"], ["extra"]]) {
    const { code, stderr } = await compile(args);
    assert.equal(code, 2);
    assert.match(stderr, /^error: .*\nusage: [^]*aarch64-unknown-linux-gnu/);
  }
});

Deno.test("the gateway holds no edge, demo or PostgreSQL code", async () => {
  using folder = tempFolder();
  const { code, stderr } = await deno(
    ...["bundle", "--sourcemap=external", "--output", folder.path("main.js")],
    inRepo("gateway/main.ts"),
  );
  assert.equal(code, 0, stderr);
  const map = JSON.parse(Deno.readTextFileSync(folder.path("main.js.map")));
  const sources = map.sources.map((source) =>
    new URL(source, `file://${folder.path("")}`).pathname.replace(
      inRepo(""),
      "",
    )
  );
  assert.ok(sources.includes("gateway/outbox/outbox.ts"));
  const unwanted = /^(edge|cli)\/|^src\/.*postgres|\/(postgres|hono|aedes)\/\d/;
  assert.deepEqual(sources.filter((source) => unwanted.test(source)), []);
});

Deno.test("`deno task gateway` has the binary's V8 flags", () => {
  const { tasks } = JSON.parse(Deno.readTextFileSync(inRepo("deno.json")));
  assert.ok(tasks.gateway.split(" ").includes(V8_FLAGS));
});
