import type { Command } from "commander";
import { isLoopback } from "../edge/loopback.ts";
import { optionsFromEnvironment } from "../edge/settings.ts";
import { aborted, stopSignal } from "../edge/stop_signal.ts";
import { logToStderr as log } from "../src/platform/log.ts";
import { dbLocation, dbOption, examples, portOption } from "./options.ts";

interface ServeFlags {
  db?: string;
  host: string;
  port: number;
  broker?: string;
}

export function addServeCommand(program: Command): void {
  program.command("serve")
    .description("answer queries and take rows over HTTP")
    .addOption(dbOption())
    .option("--host <host>", "the address to listen on", "127.0.0.1")
    .addOption(portOption("the port; 0 picks a free one").default(8080))
    .option(
      "--broker <url>",
      "also store gateways' reports from this MQTT 5 broker",
    )
    .addHelpText(
      "after",
      examples(
        "msql serve --db fleet.db --broker mqtt://127.0.0.1:1883",
        "MSQL_TOKEN=secret msql serve --host 0.0.0.0",
      ),
    )
    .action(serve);
}

function loadCollector(): Promise<
  typeof import("../edge/collector/collector.ts")
> {
  return import("../edge/collector/collector.ts");
}

async function serve(flags: ServeFlags): Promise<void> {
  const { host, port, broker } = flags;
  const stop = stopSignal();
  const options = optionsFromEnvironment();
  const { open } = await import("../mod.ts");
  const { startServer } = await import("../edge/server.ts");
  if (broker !== undefined) (await loadCollector()).checkBroker(broker);

  await using running = new AsyncDisposableStack();
  const db = running.use(await open(dbLocation(flags.db)));
  running.use(startServer(db, {
    ...options,
    hostname: host,
    port,
    trustLoopback: isLoopback(host),
    log,
  }));
  // Last, as its session outlives it: the broker would go on taking reports
  // for a server that never started.
  if (broker !== undefined) {
    const { startCollector } = await loadCollector();
    const collector = startCollector(db, { broker, log });
    running.defer(() => collector.stop());
    collector.subscribed.then(() => log("info", "collecting"));
  }
  await aborted(stop);
  log("info", "stopping");
}
