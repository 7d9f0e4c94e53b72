import { PREFIX } from "../src/protocol/topics.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import type { AppOptions } from "./app.ts";
import type { Broker } from "./broker.ts";
import { DEFAULT_LIMITS, type Limits, variableOf } from "./limits.ts";

/** Less than the library's default, to leave a small instance room for queries. */
const CACHE_BYTES = 64 * 2 ** 20;

/** The options that the environment sets. */
export function optionsFromEnvironment(): AppOptions {
  const limits: Partial<Limits> = {};
  for (const limit of Object.keys(DEFAULT_LIMITS) as (keyof Limits)[]) {
    const value = integerSetting(variableOf(limit), 1, Number.MAX_SAFE_INTEGER);
    if (value !== undefined) limits[limit] = value;
  }
  const tokens = {
    full: setting("MSQL_TOKEN"),
    read: setting("MSQL_READ_TOKEN"),
    ingest: setting("MSQL_INGEST_TOKEN"),
  };
  const console = {
    tileUrl: setting("MSQL_TILE_URL"),
    tileAttribution: setting("MSQL_TILE_ATTRIBUTION"),
  };
  const corsOrigins = setting("MSQL_CORS_ORIGINS")?.match(/[^\s,]+/g) ?? [];
  const logRequests = integerSetting("MSQL_LOG_REQUESTS", 0, 1) !== 0;
  return { tokens, limits, console, corsOrigins, logRequests };
}

/** The bytes of decoded columns that a server keeps. */
export function cacheBytesFromEnvironment(): number {
  return integerSetting("MSQL_CACHE_BYTES", 0, Number.MAX_SAFE_INTEGER) ??
    CACHE_BYTES;
}

/** What is not given comes from the environment. */
export function brokerFromEnvironment(
  url = setting("MSQL_BROKER"),
  prefix = setting("MSQL_PREFIX"),
): Broker | undefined {
  if (url === undefined) return undefined;
  if (prefix !== undefined && !PREFIX.test(prefix)) {
    const reason = `the prefix ${quoted(prefix)} is not made of topic levels`;
    throw new MsqlError("invalid_config", reason, {
      hint: 'write it like "acme/msql"',
    });
  }
  return {
    brokers: url,
    prefix,
    username: setting("MSQL_BROKER_USERNAME"),
    password: setting("MSQL_BROKER_PASSWORD"),
  };
}

/** A variable, without the line end that a pasted secret tends to bring. */
export function setting(variable: string): string | undefined {
  return Deno.env.get(variable)?.trim() || undefined;
}

export function integerSetting(
  variable: string,
  least: number,
  most: number,
): number | undefined {
  const text = setting(variable);
  if (text === undefined) return undefined;
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= least && value <= most) return value;
  throw new MsqlError(
    "invalid_config",
    `${variable} must be a whole number from ${least} to ${most}, not ${
      quoted(text)
    }`,
  );
}
