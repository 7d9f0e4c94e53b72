import type { Command } from "commander";
import type { Broker } from "../edge/broker.ts";
import type { Sink } from "../edge/collector/sink.ts";
import { aborted, stopSignal } from "../edge/stop_signal.ts";
import { logToStderr as log } from "../src/platform/log.ts";
import { addBrokerOptions, type BrokerFlags, brokerOf } from "./broker.ts";
import { dbLocation, dbOption, examples, urlOption } from "./options.ts";

interface CollectFlags extends BrokerFlags {
  db?: string;
  url?: string;
}

export function addCollectCommand(program: Command): void {
  const command = program.command("collect")
    .description(
      "store gateways' reports, in a database or through an endpoint",
    )
    .addOption(dbOption())
    .addOption(urlOption())
    .addHelpText(
      "after",
      examples(
        "msql collect --db fleet.db --broker mqtt://127.0.0.1:1883",
        "MSQL_INGEST_TOKEN=secret msql collect --url https://edge.example --broker mqtts://broker.example",
      ),
    )
    .action(collect);
  addBrokerOptions(command, "the MQTT 5 broker", { isRequired: true });
}

async function collect(flags: CollectFlags): Promise<void> {
  const stop = stopSignal();
  const broker = (await brokerOf(flags))!;
  if (flags.url !== undefined) {
    const { endpointSink } = await import("./endpoint_sink.ts");
    return await collectUntil(stop, endpointSink(flags.url, stop), broker);
  }
  const { open } = await import("../mod.ts");
  const { databaseSink } = await import("../edge/collector/sink.ts");
  await using db = await open(dbLocation(flags.db));
  await collectUntil(stop, databaseSink(db, log), broker);
}

export async function collectUntil(
  stop: AbortSignal,
  sink: Sink,
  broker: Broker,
): Promise<void> {
  const { startCollector } = await import("../edge/collector/collector.ts");
  const collector = startCollector(sink, broker, log);
  collector.subscribed.then(() => log("info", "collecting"));
  await aborted(stop);
  await collector.stop();
}
