import manifest from "../../deno.json" with { type: "json" };
import { checkGateway } from "../../gateway/run.ts";
import { MqttClient } from "../../src/mqtt/mod.ts";
import { decodeReport } from "../../src/protocol/report.ts";
import { assert } from "../support/assert.ts";
import { hasMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { waitFor } from "../support/wait.ts";
import {
  ALL_ROWS,
  configOf,
  inRepo,
  listen,
  ndjson,
  noBroker,
  range,
  spawnDeno,
  startIn,
  tempFolder,
} from "./support.ts";

const withBroker = (name, fn) => Deno.test({ name, ignore: !hasMosquitto, fn });

async function run(script, ...args) {
  const { exited, printed } = spawnDeno(script, args);
  return { code: (await exited).code, ...printed };
}

const command = (...args) => run("gateway/main.ts", ...args);

Deno.test("--init writes the example, which passes --check, and never overwrites", async () => {
  using folder = tempFolder();
  const file = folder.path("new.toml");
  assert.equal((await command("--init", file)).code, 0);
  assert.equal(
    Deno.readTextFileSync(file),
    Deno.readTextFileSync(inRepo("examples/gateway.toml")),
  );
  assert.equal((await command("--check", file)).code, 0);
  assert.deepEqual(folder.list(), ["new.toml"]);

  folder.write("new.toml", "mine");
  const again = await command("--init", file);
  assert.equal(again.code, 1);
  assert.match(again.stderr, /exists already/);
  assert.equal(Deno.readTextFileSync(file), "mine");
  assert.equal((await command(file, "--check")).code, 1);
});

Deno.test("--version prints the version", async () => {
  assert.equal((await command("--version")).stdout, `${manifest.version}\n`);
});

Deno.test("a check binds against the stored tables, beside a gateway, and changes nothing", async () => {
  using folder = tempFolder();
  const config = configOf(noBroker());
  const check = (text) => {
    folder.write("next.toml", text);
    return checkGateway(folder.path("next.toml"));
  };
  const schemaless = config.replace(/schema = .*/, "");
  const grown = config.replace(
    "CREATE TABLE r",
    "CREATE TABLE s (n i32); CREATE TABLE IF NOT EXISTS r",
  );
  await assert.rejects(check(schemaless), /"r"/);
  {
    await using _running = await startIn(folder, config);
    await check(schemaless);
    await assert.rejects(
      check(config.replace("n, note FROM", "nte FROM")),
      /nte/,
    );
  }
  const state =
    () => [folder.list(), Deno.readFileSync(folder.path("gateway.db"))];
  const before = state();
  await check(grown);
  assert.deepEqual(state(), before);
});

Deno.test("faults in schedules and sizes name their key", async () => {
  using folder = tempFolder();
  const report = (keys) =>
    configOf(
      noBroker(),
      `[[report]]\nname = "c"\nsql = "SELECT 1 AS n"\n${keys}`,
    );
  const faults = [
    [report('cron = "61 * * * *"'), /:12: report.cron is wrong: .*61/],
    [report('cron = "0 0 30 2 *"'), /never fires/],
    [report('cron = "* *"'), /report.cron is wrong/],
    [report('cron = "2030-01-01T00:00:00"'), /not a cron pattern/],
    [report('cron = "@daily"\nevery = "1h"'), /cannot go with every/],
    [
      report('cron = "@daily"\ntimezone = "Mars/Olympus"'),
      /:13: report.timezone .* is unknown/,
    ],
    [report('every = "1h"\ntimezone = "UTC"'), /only for cron/],
    [
      `max_outbox = "lots"\n${report('every = "1h"')}`,
      /:1: max_outbox must be a size/,
    ],
    [`max_outbox = "5B"\n${report('every = "1h"')}`, /at least 1KB/],
  ];
  for (const [text, message] of faults) {
    folder.write("g.toml", text);
    await assert.rejects(checkGateway(folder.path("g.toml")), message);
  }
});

withBroker(
  "gzipped reports are marked, and fit the broker's limit",
  async () => {
    await using broker = await startMosquitto({
      config: ["max_packet_size 1000"],
    });
    using folder = tempFolder();
    const client = new MqttClient({ brokers: [broker.url] });
    try {
      await client.subscribe("msql/+/report/+", { qos: 1 });
      folder.write("in.ndjson", ndjson(range(0, 3000).map((n) => ({ n }))));
      await using _gateway = await startIn(
        folder,
        `compress = true\n${configOf(broker.url)}`,
      );
      const numbers = [];
      for await (const { payload, properties } of client.messages()) {
        assert.deepEqual(properties.userProperties, [[
          "content-encoding",
          "gzip",
        ]]);
        assert.equal(payload[0], 0x1f);
        numbers.push(...decodeReport(payload).rows.map(([n]) => n));
        if (numbers.length >= 3000) break;
      }
      assert.deepEqual(numbers, range(0, 3000));
    } finally {
      await client.disconnect();
    }
  },
);

withBroker(
  "what a full outbox dropped shows in the status after a restart",
  async () => {
    using folder = tempFolder();
    const tick =
      '[[report]]\nname = "t"\nevery = "10ms"\nsql = "SELECT 1 AS n"';
    {
      await using gateway = await startIn(
        folder,
        `max_outbox = "1KB"\n${configOf(noBroker(), tick)}`,
      );
      assert.match((await gateway.log.waitFor("offline")).reason, /refused/);
      await gateway.log.waitFor(
        "the outbox is full: dropping the oldest reports",
      );
    }
    await using broker = await startMosquitto();
    await using heard = await listen(broker.url);
    await using _gateway = await startIn(folder, configOf(broker.url));
    await waitFor("the status", () => heard.status()?.dropped > 0);
    await heard.waitForRows("t", 1);
    assert.equal(heard.reports("t")[0].seq, 1);
  },
);

withBroker("a gateway restored from a backup starts a new stream", async () => {
  await using broker = await startMosquitto();
  await using heard = await listen(broker.url);
  using folder = tempFolder();
  const report = async (n, db) => {
    folder.append("in.ndjson", ndjson([{ n }]));
    await using _gateway = await startIn(
      folder,
      `db = "${db}"\n${configOf(broker.url)}`,
    );
    await waitFor("the row", () => heard.rows("all").some(([m]) => m === n));
  };
  const cli = async (verb, db) =>
    assert.equal(
      (await run(
        "cli/main.ts",
        verb,
        "--db",
        folder.path(db),
        folder.path("b"),
      )).code,
      0,
    );
  await report(1, "old.db");
  await cli("backup", "old.db");
  await report(2, "old.db");
  await cli("restore", "new.db");
  await report(3, "new.db");
  const [first, second, restored] = heard.reports("all");
  assert.deepEqual([second.stream, second.seq], [first.stream, 2]);
  assert.notEqual(restored.stream, first.stream);
  assert.equal(restored.seq, 1);
});

/** Mosquitto with the example's settings and rules, but its own port and files. */
function exampleBroker(folder) {
  const config = Deno.readTextFileSync(inRepo("examples/mosquitto.conf"))
    .replace("acl_file /etc/mosquitto", `acl_file ${inRepo("examples")}`)
    .replace("/var/lib/mosquitto/", folder.path(""))
    .split("\n").filter((line) => !/^(listener|password_file) /.test(line));
  const names = ["g1", "g2", "collector", "fleet", "edge"];
  const users = Object.fromEntries(names.map((name) => [name, "pw"]));
  return startMosquitto({ config, users });
}

const as = (user, { url }) => url.replace("//", `//${user}:pw@`);

withBroker(
  "the example's rules let a report and a fleet query through",
  async () => {
    using folder = tempFolder();
    await using broker = await exampleBroker(folder);
    await using collector = await listen(as("collector", broker));
    await using edge = await listen(as("edge", broker));
    folder.write("in.ndjson", ndjson([{ n: 7 }]));
    await using _gateway = await startIn(
      folder,
      configOf(
        broker.url,
        `${ALL_ROWS}[remote]\nenabled = true`,
        'username = "g1"\npassword = "pw"',
      ),
    );
    for (const heard of [collector, edge]) {
      assert.deepEqual(await heard.waitForRows("all", 1), [[7, null]]);
      await waitFor("the status", () => heard.status()?.remote);
    }
    for (const user of ["fleet", "edge"]) {
      const { stdout, stderr } = await run(
        "cli/main.ts",
        "fleet",
        "--broker",
        as(user, broker),
        "--format",
        "csv",
        "SELECT n FROM r",
      );
      assert.match(stdout, /^g1,7\r?$/m, stderr);
    }
  },
);

withBroker(
  "under the example's rules a gateway writes and reads only its own",
  async () => {
    using folder = tempFolder();
    await using broker = await exampleBroker(folder);
    const mayPublish = async (user, topic) => {
      const client = new MqttClient({ brokers: [as(user, broker)] });
      try {
        return (await client.publish(topic, "{}", { qos: 1 })).ok;
      } finally {
        await client.disconnect();
      }
    };
    const reader = new MqttClient({ brokers: [as("g1", broker)] });
    try {
      await reader.subscribe("msql/#", { qos: 1 });
      for (
        const topic of ["g1/report/r", "g1/status", "g1/query", "all/query"]
      ) {
        assert.equal(await mayPublish("g2", `msql/${topic}`), false, topic);
      }
      assert.equal(await mayPublish("collector", "msql/all/query"), false);
      for (const topic of ["g2/report/r", "g2/status", "reply/1"]) {
        assert.equal(await mayPublish("g2", `msql/${topic}`), true, topic);
      }
      await mayPublish("fleet", "msql/g2/query");
      await mayPublish("fleet", "msql/g1/query");
      const { value } = await reader.messages()[Symbol.asyncIterator]().next();
      assert.equal(value.topic, "msql/g1/query");
    } finally {
      await reader.disconnect();
    }
  },
);

withBroker(
  "the log says that a password was refused, and does not show it",
  async () => {
    using folder = tempFolder();
    await using broker = await exampleBroker(folder);
    await using gateway = await startIn(
      folder,
      configOf(broker.url, ALL_ROWS, 'username = "g1"\npassword = "hunter2"'),
    );
    assert.match(
      (await gateway.log.waitFor("offline")).reason,
      /not authori[sz]ed/i,
    );
    assert.doesNotMatch(JSON.stringify(gateway.log.lines), /hunter2/);
  },
);
