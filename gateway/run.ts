import { reasonOf } from "../src/platform/retry.ts";
import { MsqlError } from "../src/types/error.ts";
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
  try {
    await using _gateway = await startGateway(configFile, options);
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
