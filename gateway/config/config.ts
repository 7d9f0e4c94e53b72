import { dirname, relative, resolve } from "node:path";
import { decodeText } from "../../src/formats/text.ts";
import { reasonOf } from "../../src/platform/retry.ts";
import { type Pems, readPems } from "../../src/platform/tls_files.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import { type Environment, parseSettings } from "./parse.ts";
import type { Settings } from "./schema.ts";
import { ConfigSource } from "./source.ts";

const LARGEST_FILE = 1024 * 1024;

/** The `db` of a gateway that keeps nothing when it stops. */
export const IN_MEMORY = ":memory:";

export type InputConfig =
  & {
    /** Names the input's stored state, so it survives a move of the folder. */
    readonly id: string;
    readonly table: string;
  }
  & (
    | { readonly kind: "file"; readonly path: string }
    | { readonly kind: "stdin" }
  );

export interface ReportConfig {
  readonly name: string;
  readonly sql: string;
  /** The table that an incremental report follows. */
  readonly on?: string;
  readonly everyMs?: number;
  readonly delayMs: number;
}

export interface LinkConfig {
  readonly brokers: readonly string[];
  readonly username?: string;
  readonly password?: string;
  /** The text of the files. */
  readonly tls: Pems;
  readonly keepAliveSeconds: number;
  readonly prefix: string;
  readonly waitForSubscriber: boolean;
}

/** A configuration whose keys are sound. Its SQL is checked on start. */
export interface Config {
  readonly source: ConfigSource;
  readonly id: string;
  readonly db: string;
  readonly schema: string;
  readonly mqtt: LinkConfig;
  readonly inputs: readonly InputConfig[];
  readonly reports: readonly ReportConfig[];
}

export async function readConfig(
  file: string,
  environment: Environment = (name) => Deno.env.get(name),
): Promise<Config> {
  const source = new ConfigSource(file, await readText(file));
  const settings = parseSettings(source, environment);
  const folder = dirname(resolve(file));
  const { mqtt } = settings;
  return {
    source,
    id: settings.id,
    db: settings.db === IN_MEMORY ? IN_MEMORY : resolve(folder, settings.db),
    schema: settings.schema,
    mqtt: {
      brokers: mqtt.brokers,
      username: mqtt.username,
      password: mqtt.password,
      tls: await readPems(
        mqtt,
        (key, reason) => source.fault(["mqtt", key], `mqtt.${key} ${reason}`),
        folder,
      ),
      keepAliveSeconds: Math.ceil(mqtt.keep_alive / 1000),
      prefix: mqtt.prefix,
      waitForSubscriber: mqtt.wait_for_subscriber,
    },
    inputs: inputsOf(source, settings, folder),
    reports: reportsOf(source, settings),
  };
}

async function readText(file: string): Promise<string> {
  try {
    if ((await Deno.stat(file)).size > LARGEST_FILE) {
      throw new Error("it is larger than 1 MiB");
    }
    return decodeText(await Deno.readFile(file)).replace(/\r+\n?/g, "\n");
  } catch (cause) {
    const reason = cause instanceof Deno.errors.NotFound
      ? "there is no such file"
      : reasonOf(cause);
    throw new MsqlError("invalid_config", `cannot read ${file}: ${reason}`, {
      cause,
    });
  }
}

function inputsOf(
  source: ConfigSource,
  settings: Settings,
  folder: string,
): InputConfig[] {
  const ids = new Set<string>();
  return settings.input.map(({ table, file, stdin }, index) => {
    const fault = (reason: string): MsqlError =>
      source.fault(["input", index], reason);
    if (stdin === (file !== undefined)) {
      throw fault('an input needs either file = "…" or stdin = true');
    }
    const path = file && resolve(folder, file);
    const input: InputConfig = path
      ? { kind: "file", id: `file ${relative(folder, path)}`, table, path }
      : { kind: "stdin", id: "stdin", table };
    if (ids.has(input.id)) throw fault(`two inputs read ${input.id}`);
    ids.add(input.id);
    return input;
  });
}

function reportsOf(source: ConfigSource, settings: Settings): ReportConfig[] {
  const names = new Set<string>();
  return settings.report.map(({ name, sql, on, every, delay }, index) => {
    if (names.has(name.toLowerCase())) {
      const reason = `two reports are named ${quoted(name)}`;
      throw source.fault(["report", index, "name"], reason);
    }
    names.add(name.toLowerCase());
    if (on === undefined && every === undefined) {
      throw source.fault(
        ["report", index],
        `the report ${quoted(name)} would never run`,
        'add every = "1min", or on = "TABLE" to run it as rows arrive',
      );
    }
    if (on !== undefined && delay !== undefined) {
      throw source.fault(
        ["report", index, "delay"],
        "report.delay is only for periodic reports",
        "remove it: a report with `on` sees every row, however late",
      );
    }
    return { name, sql, on, everyMs: every, delayMs: delay ?? 0 };
  });
}
