// The options of the commands that talk to a broker.
import { type Command, Option } from "commander";
import type { Broker } from "../edge/broker.ts";
import { brokerFromEnvironment } from "../edge/settings.ts";
import { reasonOf } from "../src/platform/retry.ts";
import { type Pems, readPems } from "../src/platform/tls_files.ts";
import { MsqlError } from "../src/types/error.ts";

export interface BrokerFlags extends Pems {
  broker?: string;
  prefix?: string;
}

export function addBrokerOptions(
  command: Command,
  description: string,
  { isRequired = false } = {},
): void {
  const url = new Option("--broker <url>", description).env("MSQL_BROKER");
  command.addOption(url.makeOptionMandatory(isRequired))
    .option(
      "--prefix <levels>",
      "the start of the gateways' topics (default: $MSQL_PREFIX, then msql)",
    )
    .option("--ca <file>", "the certificate of the broker's authority, in PEM")
    .option("--cert <file>", "a client certificate for the broker, in PEM")
    .option("--key <file>", "that certificate's key, in PEM");
}

/** Throws what the client would object to, without connecting. */
export async function brokerOf(
  flags: BrokerFlags,
): Promise<Broker | undefined> {
  const fault = (flag: string, reason: string): MsqlError =>
    new MsqlError("invalid_config", `--${flag} ${reason}`);
  const tls = await readPems(flags, fault);
  const plain = brokerFromEnvironment(flags.broker, flags.prefix);
  if (!plain) {
    const [flag] = Object.keys(tls);
    if (flag) throw fault(flag, "is for the broker, and needs --broker");
    return undefined;
  }
  const broker = { ...plain, tls };
  const { checkBroker } = await import("../edge/collector/collector.ts");
  try {
    checkBroker(broker);
  } catch (error) {
    const [, flag, reason] = /^tls\.(\w+) (.*)/.exec(reasonOf(error)) ?? [];
    throw flag ? fault(flag, reason!) : error;
  }
  return broker;
}
