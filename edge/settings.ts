import { PREFIX } from "../src/protocol/topics.ts";
import { MsqlError, quoted } from "../src/types/error.ts";
import type { AppOptions } from "./app.ts";
import type { Broker } from "./broker.ts";
import type { Limits } from "./limits.ts";

const LIMIT_VARIABLES: Record<keyof Limits, string> = {
  bodyBytes: "MSQL_MAX_BODY_BYTES",
  queryTimeMs: "MSQL_MAX_QUERY_TIME_MS",
  queryMemoryBytes: "MSQL_MAX_QUERY_MEMORY_BYTES",
  resultBytes: "MSQL_MAX_RESULT_BYTES",
};

/** The tokens and limits that the environment sets. */
export function optionsFromEnvironment(): AppOptions {
  const limits: Partial<Limits> = {};
  for (const [limit, variable] of Object.entries(LIMIT_VARIABLES)) {
    const value = integerSetting(variable, 1, Number.MAX_SAFE_INTEGER);
    if (value !== undefined) limits[limit as keyof Limits] = value;
  }
  const tokens = {
    full: setting("MSQL_TOKEN"),
    read: setting("MSQL_READ_TOKEN"),
    ingest: setting("MSQL_INGEST_TOKEN"),
  };
  return { tokens, limits };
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
