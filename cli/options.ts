// Options that several subcommands share.
import { InvalidArgumentError, Option } from "commander";

export function dbOption(): Option {
  return new Option(
    "--db <location>",
    'the database: a file, ":memory:", or a postgres:// or KV Connect URL (default: $MSQL_DB, then msql.db)',
  );
}

// Not left to commander, for which a variable would clash with --url.
export function dbLocation(flag: string | undefined): string {
  return flag ?? (Deno.env.get("MSQL_DB") || "msql.db");
}

/** Whether the user chose the database, and so expects it to be there. */
export function isDbNamed(flag: string | undefined): boolean {
  return Boolean(flag ?? Deno.env.get("MSQL_DB"));
}

export function mapOption(): Option {
  return new Option(
    "--map <file>",
    "a map from `msql map build` (default: $MSQL_MAP, then the database's own)",
  );
}

export function mapFile(flag: string | undefined): string | undefined {
  return flag ?? (Deno.env.get("MSQL_MAP") || undefined);
}

export function isFile(location: string): boolean {
  return !/^(:memory:)?$|:\/\//.test(location);
}

export function portOption(description: string): Option {
  return new Option("--port <port>", description).argParser((text) => {
    if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
    throw new InvalidArgumentError("Expected a number from 0 to 65535.");
  });
}

export function urlOption(): Option {
  return new Option("--url <url>", "a running endpoint, in place of --db")
    .conflicts("db");
}

export function formatOption(): Option {
  return new Option("--format <format>", "how to print the result")
    .choices(["table", "csv", "tsv", "json", "ndjson", "geojson"]).default(
      "table",
    );
}

export type Params = Record<string, string>;

export function paramOption(): Option {
  return new Option("--param <name=value>", "fill $name or $1; repeatable")
    .argParser(addParam);
}

function addParam(text: string, params: Params = {}): Params {
  const [, name, value] = /^\$?([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Expected NAME=VALUE.");
  if (Object.hasOwn(params, name)) {
    throw new InvalidArgumentError("That name has a value already.");
  }
  return { ...params, [name]: value! };
}

/** The end of a help page. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}
