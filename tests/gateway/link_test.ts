import { open } from "../../mod.ts";
import { startCollector } from "../../edge/collector/collector.ts";
import { databaseSink } from "../../edge/collector/sink.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import {
  ALL_ROWS,
  configOf,
  listen,
  memoryLog,
  ndjson,
  noBroker,
  range,
  spawnDeno,
  startIn,
  tempFolder,
} from "./support.ts";

const test = (name, body) => Deno.test(name, { ignore: !hasMosquitto }, body);
const readings = (from, to) => ndjson(range(from, to).map((n) => ({ n })));

test("what is read offline is sent later, split to the broker's limit", async () => {
  using folder = tempFolder();
  folder.write("in.ndjson", `${readings(0, 2000)}bad\n`);
  {
    await using offline = await startIn(folder, configOf(noBroker()));
    await offline.log.waitFor("rejected a reading");
    assert.match((await offline.log.waitFor("offline")).reason, /refused/i);
  }
  await using broker = await startMosquitto({
    config: ["max_packet_size 1000"],
  });
  await using heard = await listen(broker.url);
  await using _gateway = await startIn(folder, configOf(broker.url));
  const rows = await heard.waitForRows("all", 2000);
  assert.deepEqual(rows.map(([n]) => n), range(0, 2000));
  const numbers = heard.reports("all").map(({ seq }) => seq);
  assert.ok(numbers.length > 20);
  assert.deepEqual(numbers, range(1, numbers.length + 1));
  await waitFor("an empty outbox", () => heard.status()?.outbox === 0);
});

test("a report that the broker refuses stays in the outbox", async () => {
  using folder = tempFolder();
  folder.write("acl", "topic write msql/g1/status\n");
  folder.write("in.ndjson", readings(0, 3));
  {
    await using strict = await startMosquitto({
      config: [`acl_file ${folder.path("acl")}`],
    });
    await using gateway = await startIn(folder, configOf(strict.url));
    const kept = await gateway.log.waitFor("report kept in the outbox");
    assert.match(kept.reason, /not authorized/);
    await gateway.stop();
    assert.equal(gateway.log.all("stopped")[0].outbox, 1);
  }
  await using broker = await startMosquitto();
  await using heard = await listen(broker.url);
  await using _gateway = await startIn(folder, configOf(broker.url));
  assert.equal((await heard.waitForRows("all", 3)).length, 3);
});

test("a gateway that starts before the collector loses nothing", async () => {
  using folder = tempFolder();
  folder.write("in.ndjson", readings(0, 3));
  await using broker = await startMosquitto();
  await using gateway = await startIn(folder, configOf(broker.url));
  const kept = await gateway.log.waitFor("report kept in the outbox");
  assert.match(kept.reason, /nobody has subscribed/);
  await using db = await open();
  const collector = startCollector(databaseSink(db, memoryLog()), {
    brokers: broker.url,
  }, memoryLog());
  const { rows } = await waitFor(
    "the table",
    () => db.query('SELECT n FROM fleet."all"').catch(() => false),
  );
  await collector.stop();
  assert.deepEqual(rows, [[0], [1], [2]]);
});

test("wait_for_subscriber = false takes any acknowledgement", async () => {
  using folder = tempFolder();
  folder.write("in.ndjson", readings(0, 3));
  await using broker = await startMosquitto();
  await using heard = await listen(broker.url, "msql/+/status");
  const config = configOf(broker.url, ALL_ROWS, "wait_for_subscriber = false");
  await using gateway = await startIn(folder, config);
  folder.append("in.ndjson", "bad\n");
  await waitFor("the status", () => heard.status()?.rejected === 1);
  await gateway.stop();
  assert.equal(gateway.log.all("stopped")[0].outbox, 0);
});

test("windows are filled from the file before they are caught up", async () => {
  using folder = tempFolder();
  await using broker = await startMosquitto();
  await using heard = await listen(broker.url);
  const config = configOf(
    broker.url,
    `[[report]]
name = "tick"
every = "100ms"
sql = "SELECT count(*) AS n FROM r WHERE t >= $start AND t < $end"`,
  );
  {
    await using _gateway = await startIn(folder, config);
    await heard.waitForRows("tick", 1);
  }
  const t = new Date();
  folder.write("in.ndjson", ndjson(range(0, 60_000).map((n) => ({ n, t }))));
  await using _gateway = await startIn(folder, config);
  await waitFor(
    "the window",
    () => heard.reports("tick").some(({ end }) => new Date(end) > t),
  );
  assert.deepEqual(heard.rows("tick").flat().filter(Boolean), [60_000]);
});

for (const signal of ["SIGTERM", "SIGINT", "SIGKILL"]) {
  test(`a process reads stdin, and ${signal} leaves it offline`, async () => {
    using folder = tempFolder();
    await using broker = await startMosquitto();
    await using heard = await listen(broker.url);
    const config = configOf(broker.url, `${ALL_ROWS}every = "50ms"`);
    folder.write("g.toml", config.replace(/file = .*/, "stdin = true"));
    const args = [folder.path("g.toml")];
    await using gateway = spawnDeno("gateway/main.ts", args, "piped");
    const stdin = gateway.child.stdin.getWriter();
    await stdin.write(new TextEncoder().encode(readings(0, 5)));
    await heard.waitForRows("all", 5);
    await waitFor("online", () => heard.status()?.online);

    const { success } = await gateway.kill(signal);
    await stdin.close().catch(() => {});
    assert.equal(success, signal !== "SIGKILL", gateway.printed.stderr);
    await waitFor("offline", () => heard.status().online === false);
    await using latecomer = await listen(broker.url);
    const retained = await waitFor("the retained status", latecomer.status);
    assert.equal(retained.online, false);
    assert.equal(retained.outbox, success ? 0 : undefined);
  });
}
