import { reasonOf } from "../src/platform/retry.ts";
import { MsqlError } from "../src/types/error.ts";
import { startGateway } from "./gateway.ts";

const USAGE = `usage: deno task gateway CONFIG

Runs the gateway that the TOML file CONFIG describes, until SIGINT or SIGTERM.
examples/gateway.toml is one to start from, and docs/gateway.md lists the keys.`;

async function main(args: readonly string[]): Promise<number> {
  if (args.includes("--help") || args.includes("-h")) {
    console.log(USAGE);
    return 0;
  }
  const [configFile] = args;
  if (!configFile || args.length > 1 || configFile.startsWith("-")) {
    const option = args.find((arg) => arg.startsWith("-"));
    const fault = option ? `unknown option ${option}` : "give one CONFIG file";
    console.error("%s", `error: ${fault}\n${USAGE}`);
    return 2;
  }

  // Listening first lets a signal during start-up stop it cleanly too.
  const { promise: signalled, resolve } = Promise.withResolvers<void>();
  Deno.addSignalListener("SIGINT", resolve);
  Deno.addSignalListener("SIGTERM", resolve);
  try {
    await using _gateway = await startGateway(configFile);
    await signalled;
    return 0;
  } catch (error) {
    const text = error instanceof MsqlError
      ? error.describe()
      : `error: ${reasonOf(error)}`;
    console.error("%s", text);
    return 1;
  }
}

if (import.meta.main) Deno.exit(await main(Deno.args));
