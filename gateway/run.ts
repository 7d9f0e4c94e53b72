import { reasonOf } from "../src/platform/retry.ts";
import { MsqlError } from "../src/types/error.ts";
import { checkBrokers } from "./client_options.ts";
import { readConfig } from "./config/config.ts";
import { checkDatabase } from "./database.ts";
import { type GatewayOptions, startGateway } from "./gateway.ts";

/** Runs a gateway until SIGINT, SIGTERM or `until`, and gives the exit code. */
export async function runGateway(
  configFile: string,
  { until, ...options }: GatewayOptions & { until?: Promise<void> } = {},
): Promise<number> {
  // Listening first lets a signal during start-up stop it cleanly too.
  const { promise: signalled, resolve } = Promise.withResolvers<void>();
  Deno.addSignalListener("SIGINT", resolve);
  Deno.addSignalListener("SIGTERM", resolve);
  until?.then(resolve);
  return await exitCodeOf(async () => {
    await using _gateway = await startGateway(configFile, options);
    await signalled;
  });
}

/** Throws what a start would, but creates, changes and connects to nothing. */
export async function checkGateway(configFile: string): Promise<void> {
  const config = await readConfig(configFile);
  checkBrokers(config);
  await checkDatabase(config);
}

/** Prints a failure, with no stack. */
export async function exitCodeOf(task: () => Promise<void>): Promise<number> {
  try {
    await task();
    return 0;
  } catch (error) {
    const text = error instanceof MsqlError
      ? error.describe()
      : `error: ${reasonOf(error)}`;
    console.error("%s", text);
    return 1;
  }
}
