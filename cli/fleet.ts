import { type Command, InvalidArgumentError } from "commander";
import type { FleetResult } from "../edge/fleet/query.ts";
import { escapeUnprintable } from "../src/formats/literal.ts";
import { type OutputFormat, render } from "../src/formats/render.ts";
import { GATEWAY_ID } from "../src/protocol/topics.ts";
import { MsqlError } from "../src/types/error.ts";
import { parsePeriod } from "../src/types/time.ts";
import { addBrokerOptions, type BrokerFlags, brokerOf } from "./broker.ts";
import { examples, formatOption, paramOption, type Params } from "./options.ts";
import { print } from "./output.ts";
import { readSql } from "./read_sql.ts";

interface FleetFlags extends BrokerFlags {
  merge?: string;
  gateway?: string[];
  timeout?: number;
  format: OutputFormat;
  param?: Params;
}

export function addFleetCommand(program: Command): void {
  const command = program.command("fleet")
    .description("run a query on every gateway, and print their rows together")
    .argument("<sql>", 'the query, or "-" to read it from stdin')
    .option("--merge <sql>", "then run this on the table `replies`")
    .option("--gateway <id>", "ask only this gateway; repeatable", addGateway)
    .option(
      "--timeout <period>",
      "how long to wait for replies (default: 5s)",
      toMs,
    )
    .addOption(formatOption())
    .addOption(paramOption())
    .addHelpText(
      "after",
      examples(
        `msql fleet --broker mqtt://127.0.0.1 "SELECT count(*) AS n FROM st.position"`,
        `msql fleet --broker mqtt://127.0.0.1 --merge "SELECT sum(n) FROM replies" -`,
      ),
    )
    .action(fleet);
  addBrokerOptions(command, "the gateways' MQTT 5 broker", {
    isRequired: true,
  });
}

function addGateway(id: string, ids: string[] = []): string[] {
  if (GATEWAY_ID.test(id)) return [...ids, id];
  throw new InvalidArgumentError("That is not a gateway's id.");
}

function toMs(text: string): number {
  try {
    const ms = /^[\d.]+$/.test(text)
      ? 1000 * +text
      : Number(parsePeriod(text)) / 1000;
    if (ms >= 1) return ms;
  } catch { /* Told below. */ }
  throw new InvalidArgumentError('Expected a period, such as "10s".');
}

async function fleet(argument: string, flags: FleetFlags): Promise<void> {
  const broker = (await brokerOf(flags))!;
  const { queryFleet } = await import("../edge/fleet/query.ts");
  const result = await queryFleet(broker, {
    sql: argument === "-" ? await readSql(argument) : argument,
    params: flags.param,
    merge: flags.merge,
    gateways: flags.gateway,
    timeoutMs: flags.timeout,
  });
  if (result.answered > 0) print(render(result, flags.format));
  tellMissing(result);
  if (result.answered > 0) return;
  throw new MsqlError("timeout", "no gateway answered", {
    hint: result.missing.length > 0
      ? undefined
      : "none has a status on this broker; check --broker and --prefix",
  });
}

function tellMissing({ missing }: FleetResult): void {
  for (const [reason, same] of Map.groupBy(missing, ({ reason }) => reason)) {
    const names = same.map(({ gateway }) => gateway).join(", ");
    console.error("%s", `no rows from ${names}: ${escapeUnprintable(reason)}`);
  }
}
