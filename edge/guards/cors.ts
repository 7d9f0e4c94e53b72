import type { MiddlewareHandler } from "hono";
import { cors } from "hono/cors";
import { MsqlError, quoted } from "../../src/types/error.ts";

/** Lets pages of these origins, or of any for `*`, call with a token. */
export function allowOrigins(origins: readonly string[]): MiddlewareHandler {
  for (const origin of origins) {
    if (origin === "*" || URL.parse(origin)?.origin === origin) continue;
    const reason = `${quoted(origin)} is not an origin`;
    throw new MsqlError("invalid_config", reason, {
      hint: 'write it like "https://fleet.example", with no path',
    });
  }
  return cors({
    origin: origins.includes("*") ? "*" : [...origins],
    allowMethods: ["GET", "POST"],
    allowHeaders: [
      "Authorization",
      "Content-Encoding",
      "Content-Type",
      "Idempotency-Key",
      "X-Request-Id",
    ],
    exposeHeaders: ["Msql-Missing", "Retry-After", "X-Request-Id"],
    maxAge: 7200,
  });
}
