import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "../src/database.ts";
import type { Log } from "../src/platform/log.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import { type AppOptions, createApp } from "./app.ts";
import { stopping } from "./guards/query_pool.ts";
import { Problem } from "./problem.ts";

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
const FAREWELL_MS = 500;

/** Serves `db`. Disposal gives the requests under way a moment to finish. */
export function startServer(db: Database, options: ServerOptions): Server {
  const { log, tokens = {} } = options;
  const stop = new AbortController();
  const app = createApp(db, { ...options, signal: stop.signal });
  const handling = new Set<Promise<Response>>();
  let isStopping = false;
  const server = listen((request) => {
    if (isStopping) return Problem.from(stopping()).toResponse();
    const response: Promise<Response> = Promise.resolve(app.fetch(request))
      .finally(() => handling.delete(response));
    handling.add(response);
    return response;
  }, options);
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
      isStopping = true;
      // Deno's own shutdown would cut off the bodies that are still arriving.
      const drained = Promise.allSettled(handling).then(() =>
        server.shutdown()
      );
      const atMost = (ms: number): Promise<void> =>
        Promise.race([drained, sleep(ms, undefined, { ref: false })]);
      await atMost(GRACE_MS);
      stop.abort();
      await atMost(FAREWELL_MS);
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
