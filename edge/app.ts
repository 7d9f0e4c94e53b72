import { Hono } from "hono";
import { methodNotAllowed } from "hono/method-not-allowed";
import { secureHeaders } from "hono/secure-headers";
import { type Database, StoredDatabase } from "../src/database.ts";
import { type Log, logToStderr } from "../src/platform/log.ts";
import { quoted } from "../src/types/error.ts";
import { authenticate, requireRight, type Tokens } from "./auth.ts";
import { limitBody } from "./body.ts";
import type { Broker } from "./broker.ts";
import { DEFAULT_LIMITS, type Limits, queryBodyBytes } from "./limits.ts";
import { answerWithProblem, Problem } from "./problem.ts";
import { collectorIdRoute, messagesRoute } from "./routes/collector.ts";
import { fleetQueryRoute, rosterRoute } from "./routes/fleet.ts";
import { queryRoute } from "./routes/query.ts";
import { rowsRoute } from "./routes/rows.ts";
import { tableRoute, tablesRoute } from "./routes/tables.ts";

/** How an app is set up. With no token and no `trustLoopback`, it is shut. */
export interface AppOptions {
  /** Who may do what. */
  tokens?: Tokens;
  /**
   * While no token is set, lets callers on this machine do everything. Only
   * for a server that listens on a loopback address.
   */
  trustLoopback?: boolean;
  /** Changes to the default limits. */
  limits?: Partial<Limits>;
  /** The gateways' broker, for queries across the fleet. */
  broker?: Broker;
  /** Where the server's own failures are told; stderr by default. */
  log?: Log;
}

/** The HTTP endpoint of `db`. Serve it with `Deno.serve(app.fetch)`. */
export function createApp(db: Database, options: AppOptions = {}): Hono {
  const { tokens = {}, trustLoopback = false, log = logToStderr } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const app = new Hono();

  app.use(secureHeaders({ strictTransportSecurity: false }));
  app.use(methodNotAllowed({ app, onMethodNotAllowed }));
  app.get("/healthz", (c) => c.json({ status: "ok" }));

  app.use(authenticate(tokens, trustLoopback));
  app.post(
    "/v1/query",
    requireRight("query"),
    limitBody(queryBodyBytes(limits)),
    queryRoute(db, limits),
  );
  const stored = StoredDatabase.of(db);
  app.get("/v1/tables", requireRight("query"), tablesRoute(stored));
  app.get("/v1/tables/:name", requireRight("query"), tableRoute(stored));
  app.post(
    "/v1/tables/:name/rows",
    requireRight("append"),
    limitBody(limits.bodyBytes),
    rowsRoute(StoredDatabase.of(db), limits),
  );
  app.get(
    "/v1/fleet",
    requireRight("query"),
    rosterRoute(StoredDatabase.of(db)),
  );
  app.post(
    "/v1/fleet/query",
    requireRight("query"),
    limitBody(queryBodyBytes(limits)),
    fleetQueryRoute(options.broker, limits),
  );
  app.get("/v1/collector", requireRight("append"), collectorIdRoute(db, log));
  app.post(
    "/v1/collector/messages",
    requireRight("append"),
    limitBody(limits.bodyBytes),
    messagesRoute(db, limits, log),
  );

  app.notFound((c) =>
    new Problem(404, "not_found", `there is no route ${quoted(c.req.path)}`, {
      hint: "POST a statement to /v1/query",
    }).toResponse()
  );
  app.onError(answerWithProblem(log));
  return app;
}

function onMethodNotAllowed(_: unknown, methods: string[]): Response {
  const allowed = methods.join(", ");
  const reason = `this route takes only ${allowed}`;
  return new Problem(405, "method_not_allowed", reason, {
    headers: { Allow: allowed },
  }).toResponse();
}
