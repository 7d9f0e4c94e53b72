import { parse, TomlError } from "smol-toml";
import * as v from "valibot";
import { quoted } from "../../src/types/error.ts";
import { didYouMean } from "../../src/types/suggest.ts";
import { KEYS, SETTINGS, type Settings } from "./schema.ts";
import { type ConfigSource, isTable, type KeyPath } from "./source.ts";

/** Looks up an environment variable. */
export type Environment = (name: string) => string | undefined;

const DEEPEST_VALUE = 16;
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

/** Reads the TOML, fills in `${NAME}`, and checks each key by itself. */
export function parseSettings(
  source: ConfigSource,
  environment: Environment,
): Settings {
  const document = parseToml(source);
  refuseUnknownKeys(source, document, []);
  const filled = fillVariables(source, environment, document, []);
  const result = v.safeParse(SETTINGS, filled, { abortEarly: true });
  if (result.success) return result.output;
  const [{ path: steps = [], message }] = result.issues;
  const path = steps.map(({ key }) => key as string | number);
  throw source.fault(path, `${nameOf(path)} ${message}`);
}

function parseToml(source: ConfigSource): Record<string, unknown> {
  try {
    return parse(source.text, { maxDepth: DEEPEST_VALUE });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the message quotes the file, which may hold a password.
    const reason = error.message.split("\n")[0]!.replace(/^.*?: /, "");
    throw source.faultAt(
      error.line,
      `invalid TOML at column ${error.column}: ${reason}`,
      tomlHint(source.text.split("\n")[error.line - 1] ?? ""),
    );
  }
}

function tomlHint(line: string): string | undefined {
  if (/[‘’“”]/.test(line)) return 'use straight quotes, "like these"';
  if (/[^\S \t\r]|\p{Cf}/u.test(line)) {
    return "the line holds a no-break space or an invisible character";
  }
  if (/"[^"]*\\/.test(line)) return "put text with \\ in 'single quotes'";
  if (/=\s*[^\s"'[{]/.test(line)) return "put text and periods in quotes";
}

function refuseUnknownKeys(
  source: ConfigSource,
  table: unknown,
  path: KeyPath,
): void {
  if (Array.isArray(table)) {
    table.forEach((entry, i) => refuseUnknownKeys(source, entry, [...path, i]));
  }
  const known = KEYS.get(nameOf(path));
  if (!known || !isTable(table)) return;
  for (const [key, value] of Object.entries(table)) {
    if (!known.includes(key)) {
      const reason = `unknown key ${quoted(nameOf([...path, key]))}`;
      throw source.fault([...path, key], reason, keyHint(key, known));
    }
    refuseUnknownKeys(source, value, [...path, key]);
  }
}

function keyHint(key: string, known: readonly string[]): string {
  const home = [...KEYS].find(([, keys]) => keys.includes(key))?.[0];
  if (home === "") return "it belongs at the top, above the first section";
  return didYouMean(key, known) ??
    (home
      ? `it belongs in the section ${quoted(home)}`
      : `the keys here are ${known.join(", ")}`);
}

function fillVariables(
  source: ConfigSource,
  environment: Environment,
  value: unknown,
  path: KeyPath,
): unknown {
  const fill = (inner: unknown, key: string | number): unknown =>
    fillVariables(source, environment, inner, [...path, key]);
  if (path.length > DEEPEST_VALUE) return value;
  if (Array.isArray(value)) return value.map(fill);
  if (isTable(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, fill(inner, key)]),
    );
  }
  if (typeof value !== "string") return value;
  return value.replace(VARIABLE, (whole, escaped: string, name: string) => {
    const filling = escaped ? whole.slice(1) : environment(name);
    if (filling !== undefined) return filling;
    throw source.fault(
      path,
      `the environment variable ${name} is not set`,
      `set it, or write $${whole} for the text itself`,
    );
  });
}

function nameOf(path: KeyPath): string {
  return path.filter((part) => typeof part === "string").join(".");
}
