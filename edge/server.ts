import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "../src/database.ts";
import type { Log } from "../src/platform/log.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import { type AppOptions, createApp } from "./app.ts";

export interface ServerOptions extends AppOptions {
  hostname: string;
  port: number;
  log: Log;
}

export interface Server extends AsyncDisposable {
  readonly url: string;
}

// Deno Deploy kills a process 5 s after asking it to stop.
const GRACE_MS = 3000;

/** Serves `db`. Disposal gives the requests under way a moment to finish. */
export function startServer(db: Database, options: ServerOptions): Server {
  const { log, tokens = {} } = options;
  const server = listen(createApp(db, options).fetch, options);
  const { hostname, port } = server.addr;
  const host = hostname.includes(":") ? `[${hostname}]` : hostname;
  const url = `http://${host}:${port}`;
  log("info", "listening", { url });
  if (!options.trustLoopback && !Object.values(tokens).some(Boolean)) {
    log("warn", "refusing every request until MSQL_TOKEN is set");
  }
  return {
    url,
    async [Symbol.asyncDispose]() {
      await Promise.race([
        server.shutdown(),
        sleep(GRACE_MS, undefined, { ref: false }),
      ]);
    },
  };
}

function listen(
  handler: Deno.ServeHandler,
  { hostname, port }: ServerOptions,
): Deno.HttpServer<Deno.NetAddr> {
  try {
    return Deno.serve({ hostname, port, onListen() {} }, handler);
  } catch (cause) {
    const taken = cause instanceof Deno.errors.AddrInUse;
    const why = taken ? "it is in use" : (cause as Error).message;
    throw new MsqlError(
      "invalid_config",
      `cannot listen on port ${port} of ${quoted(hostname)}: ${why}`,
      {
        cause,
        hint: taken ? "choose another, or 0 for any free one" : undefined,
      },
    );
  }
}
