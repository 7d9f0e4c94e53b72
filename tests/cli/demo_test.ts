import { listen } from "../../cli/demo/tcp.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import { msql, startMsql, tempFolder } from "./process.ts";

async function assertDemoPasses(...args) {
  await using folder = await tempFolder();
  const { code, stdout, stderr } = await msql(
    ["demo", "--seconds", "2", "--port", "0", ...args],
    { env: { TMPDIR: folder.path } },
  );
  assert.deepEqual([code, stderr], [0, ""]);
  assert.match(stdout, /link is cut[^]*offline[^]*reconnected[^]*caught up/);
  assert.match(stdout, /'van-3' \| +'Lončarska ulica/);
  assert.match(stdout, /made: +([1-9]\d+)\nReadings accounted for: \1\n/);
  assert.deepEqual([...Deno.readDirSync(folder.path)], []);
}

Deno.test("the demo accounts for every reading", () => assertDemoPasses());

Deno.test("the demo runs on Mosquitto", { ignore: !hasMosquitto }, async () => {
  await using broker = await startMosquitto();
  await assertDemoPasses("--broker", broker.url);
});

Deno.test("an interrupted demo leaves no file behind", async () => {
  await using folder = await tempFolder();
  const env = { TMPDIR: folder.path };
  await using demo = startMsql(["demo", "--seconds", "60", "--port", "0"], {
    env,
  });
  await demo.printed(/\d+ \/ \d+/);
  const { code, stderr } = await demo.stop("SIGINT");
  assert.deepEqual([code, stderr.trim()], [1, "Stopped before the end."]);
  assert.deepEqual([...Deno.readDirSync(folder.path)], []);
});

Deno.test("the demo names a broker that fails, and not its password", async () => {
  using deaf = await listen((socket) => socket.destroy());
  const broker = `mqtt://me:hush@127.0.0.1:${deaf.port}`;
  const { code, stdout, stderr } = await msql([
    "demo",
    "--port",
    "0",
    "--broker",
    broker,
  ]);
  assert.equal(code, 1);
  assert.match(stderr, /^error: cannot use the broker at mqtt:\/\/127/);
  assert.doesNotMatch(stdout + stderr, /hush/);
});

Deno.test("the gateways of a killed demo stop, and remove their files", async () => {
  await using folder = await tempFolder();
  await using demo = startMsql(["demo", "--seconds", "60", "--port", "0"], {
    env: { TMPDIR: folder.path },
  });
  await demo.printed(/\d+ \/ \d+/);
  const files = () => [...Deno.readDirSync(folder.path)];
  assert.equal(files().length, 1);
  await demo.stop("SIGKILL");
  await waitFor("the gateways to go", () => files().length === 0);
});
