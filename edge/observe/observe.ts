// Counts and logs each request when its answer has ended.
import type { Context, MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { Log } from "../../src/platform/log.ts";
import { type Env, whenSent } from "../context.ts";
import type { Places } from "../guards/admission.ts";
import type { Services } from "../services.ts";
import { Metrics } from "./metrics.ts";

/** A line holds nothing that the caller wrote, apart from a well-formed id. */
export function observe(metrics: Metrics, log?: Log): MiddlewareHandler<Env> {
  return async (c, next) => {
    const started = performance.now();
    await next();
    const route = routeOf(c), { status } = c.res;
    // `requestId` sets it only on responses that are made through the context.
    c.res.headers.set("X-Request-Id", c.get("requestId"));
    whenSent(c, () => {
      const ms = performance.now() - started, code = c.get("failure");
      metrics.record(route, status, ms / 1000, code);
      log?.("info", "request", {
        id: c.get("requestId"),
        route,
        status,
        code,
        caller: c.get("caller"),
        ms: Math.round(ms * 10) / 10,
      });
    });
  };
}

/** The route's pattern, such as `GET /v1/tables/:name`. */
function routeOf(c: Context): string {
  const route = matchedRoutes(c).find(({ method }) => method !== "ALL");
  return route ? `${route.method} ${route.path}` : "none";
}

export function createMetrics(
  { queries, bodies }: Services,
  running: Places,
  uploading: Places,
): Metrics {
  return new Metrics({
    msql_queries_active: {
      help: "Queries that are running or being sent.",
      read: () => running.taken,
    },
    msql_uploads_active: {
      help: "Uploads that are being read or stored.",
      read: () => uploading.taken,
    },
    msql_query_memory_bytes: {
      help: "The memory that queries hold, estimated.",
      read: () => queries.usedBytes,
    },
    msql_held_body_bytes: {
      help: "The request bodies that are in memory.",
      read: () => bodies.heldBytes,
    },
    process_resident_memory_bytes: {
      help: "The resident memory of the process.",
      read: () => Deno.memoryUsage().rss,
    },
    process_start_time_seconds: {
      help: "When the process started, in Unix time.",
      read: () => performance.timeOrigin / 1000,
    },
  });
}
