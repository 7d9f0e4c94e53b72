import { existsSync } from "node:fs";
import { configOf, noBroker } from "../gateway/support.ts";
import { assert } from "../support/assert.ts";
import { waitFor } from "../support/wait.ts";
import { builtOffline, deviceWith, isLinux } from "./support.ts";

const test = (name, body) =>
  Deno.test(name, { ignore: !isLinux }, async () => {
    using device = deviceWith(await builtOffline());
    await body(device);
  });

function assertWorks({ code, stdout, stderr }) {
  assert.deepEqual([code, stderr], [0, ""]);
  assert.match(stdout, /^usage: /);
}

function assertRefused({ code, stdout, stderr }, reason) {
  assert.match(stderr, /^error: .*\n {2}hint: .*\n$/);
  assert.match(stderr, reason);
  assert.deepEqual([code, stdout], [1, ""]);
}

const partsIn = (device) =>
  (existsSync(device.home) ? device.builds() : []).flatMap(device.list)
    .filter((name) => name.endsWith(".part"));

test("starts at once unpack it once, and later ones mend it", async (device) => {
  const starts = [1, 2, 3].map(() => device.run(["--help"]));
  (await Promise.all(starts)).forEach(assertWorks);
  const [build] = device.builds();
  assert.equal(Deno.statSync(device.home).mode & 0o777, 0o700);
  const written = () => Deno.statSync(`${build}/msql-gateway`).mtime;
  const first = written();
  Deno.truncateSync(`${build}/main.js`, 10);
  assertWorks(await device.run(["--help"]));
  assert.deepEqual(written(), first);

  assert.equal((await device.run(["--no-such-option"])).code, 2);
  assert.equal((await device.run(["no such.toml"])).code, 1);

  // Each would stop a Deno that heeded it.
  const names = ["deno.json", "deno.lock", "package.json", "tsconfig.json"];
  for (const name of names) device.write(name, "{ broken");
  Deno.writeTextFileSync(device.path("package.json"), '{"type":"commonjs"}');
  assertWorks(await device.run(["--help"]));
  assert.equal(device.list(device.path("work")).length, names.length + 1);
});

test("a start after a full disk or a kill finishes the work", async (device) => {
  const limited = ["sh", "-c", 'trap "" XFSZ; ulimit -f 4096; exec "$@"', "sh"];
  assertRefused(
    await device.run(["--help"], { before: limited }),
    /cannot unpack into .*File too large\n.*MSQL_UNPACK_DIR/,
  );
  assert.deepEqual(partsIn(device), []);

  await using killed = device.start(["--help"], { before: ["setsid"] });
  await waitFor("half a file", () => partsIn(device).length > 0);
  Deno.kill(-killed.child.pid, "SIGKILL");
  await killed.exited;
  assert.equal(partsIn(device).length, 1);
  assertWorks(await device.run(["--help"]));
  assert.deepEqual(partsIn(device), []);
});

test("a cut or damaged file says so", async (device) => {
  const bytes = Deno.readFileSync(device.file);
  for (const length of [1500, 100_000, bytes.length - 1]) {
    Deno.writeFileSync(device.file, bytes.subarray(0, length));
    assertRefused(await device.run(["--help"]), /is cut or altered/);
  }
  bytes[100_000] ^= 1;
  Deno.writeFileSync(device.file, bytes);
  assertRefused(await device.run(["--help"]), /is damaged/);
  assert.deepEqual(partsIn(device), []);
});

test("a folder that others could change is refused", async (device) => {
  const notPrivate = /is not a folder of user \d+ with mode 700/;
  Deno.mkdirSync(device.path("target"), { mode: 0o700 });
  Deno.symlinkSync(device.path("target"), device.home);
  assertRefused(await device.run(["--help"]), notPrivate);
  assert.deepEqual(device.list(device.path("target")), []);

  Deno.removeSync(device.home);
  Deno.mkdirSync(device.home);
  Deno.chmodSync(device.home, 0o770);
  assertRefused(await device.run(["--help"]), notPrivate);
  Deno.chmodSync(device.home, 0o700);
  if (Deno.uid() === 0) {
    Deno.chownSync(device.home, 12345, null);
    assertRefused(await device.run(["--help"]), notPrivate);
  }

  Deno.chmodSync(device.path(""), 0o777);
  assertRefused(await device.run(["--help"]), /other users can write to/);
  const env = { MSQL_UNPACK_DIR: device.file };
  assertRefused(await device.run(["--help"], { env }), /cannot write to/);
});

test("other builds are cleared out, unless they are running", async (device) => {
  const env = { CACHE_DIRECTORY: "", TMPDIR: device.path("cache") };
  device.write("gateway.toml", configOf(noBroker()));
  await using gateway = device.start(["gateway.toml"], { env });
  await gateway.logged(/started/);
  const [build] = device.builds();
  const [running, unused] = ["0", "1"].map((name) => `${device.home}/${name}`);
  Deno.renameSync(build, running);
  Deno.mkdirSync(unused);
  assertWorks(await device.run(["--help"], { env }));
  assert.deepEqual(device.builds(), [running, build]);
  await gateway.kill("SIGKILL");
  assertWorks(await device.run(["--help"], { env }));
  assert.deepEqual(device.builds(), [build]);
});
