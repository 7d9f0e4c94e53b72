import * as v from "valibot";
import { reasonOf } from "../../src/platform/retry.ts";
import {
  DEFAULT_PREFIX,
  GATEWAY_ID,
  PREFIX,
  REPORT_NAME,
} from "../../src/protocol/topics.ts";
import { parsePeriod } from "../../src/types/time.ts";
import { size } from "./size.ts";
import { isTable } from "./source.ts";

// Each message completes a sentence that begins with the key's name. None
// repeats a value that may be a secret.

const MOST_ENTRIES = 100;

const anyText = v.string("must be text in quotes");
const text = v.pipe(anyText, v.nonEmpty("must not be empty"));
const flag = v.boolean("must be true or false");

function period(
  least: string,
  most: string,
): v.GenericSchema<string, number> {
  const toMs = (period: string): number => Number(parsePeriod(period)) / 1000;
  return v.pipe(
    v.string('must be a period in quotes, such as "30s"'),
    v.rawTransform(({ dataset, addIssue, NEVER }) => {
      try {
        return toMs(dataset.value);
      } catch (error) {
        addIssue({ message: `is wrong: ${reasonOf(error)}` });
        return NEVER;
      }
    }),
    v.minValue(toMs(least), `must be at least ${least}`),
    v.maxValue(toMs(most), `must be at most ${most}`),
    v.integer("must be a whole number of milliseconds"),
  );
}

function section<T extends v.ObjectEntries>(
  header: string,
  entries: T,
): v.GenericSchema<unknown, v.InferOutput<v.ObjectSchema<T, undefined>>> {
  return v.pipe(
    v.custom<unknown>(isTable, `must be written ${header}`),
    v.object(entries, "is missing") as v.GenericSchema,
  ) as ReturnType<typeof section<T>>;
}

function sections<T extends v.GenericSchema>(
  header: string,
  entry: T,
): v.GenericSchema<unknown, v.InferOutput<T>[]> {
  return v.optional(
    v.pipe(
      v.array(entry, `must be written ${header}`),
      v.maxLength(MOST_ENTRIES, `may be given at most ${MOST_ENTRIES} times`),
    ),
    [],
  );
}

const MQTT = {
  brokers: v.pipe(
    v.array(text, 'must be a list, such as ["mqtt://127.0.0.1:1883"]'),
    v.nonEmpty("must name a broker"),
  ),
  username: v.optional(anyText),
  password: v.optional(anyText),
  keep_alive: v.optional(period("1s", "18h"), "30s"),
  prefix: v.optional(
    v.pipe(
      text,
      v.regex(PREFIX, 'must be topic levels, such as "acme/msql"'),
    ),
    DEFAULT_PREFIX,
  ),
  wait_for_subscriber: v.optional(flag, true),
  ca: v.optional(text),
  cert: v.optional(text),
  key: v.optional(text),
};

const INPUT = {
  table: text,
  file: v.optional(text),
  stdin: v.optional(flag, false),
  topic: v.optional(text),
  broker: v.optional(text),
  username: MQTT.username,
  password: MQTT.password,
  ca: MQTT.ca,
  cert: MQTT.cert,
  key: MQTT.key,
  listen: v.optional(text),
  path: v.optional(v.pipe(
    text,
    v.regex(/^(\/[\w~-][\w.~-]*)*\/?$/, 'must be a URL path, such as "/gps"'),
  )),
  token: v.optional(v.pipe(
    text,
    v.regex(/^[!-~]+$/, "must be ASCII, with no spaces"),
  )),
  columns: v.optional(v.pipe(
    v.custom<Record<string, unknown>>(
      isTable,
      'must be like { lat = "gps.lat" }',
    ),
    v.record(
      v.string(),
      v.union(
        [text, v.array(text)],
        "must be a field in quotes, or a list of them",
      ),
    ),
  )),
  time_unit: v.optional(
    v.picklist(["s", "ms", "us", "ns"], 'must be "s", "ms", "us" or "ns"'),
  ),
};

const REPORT = {
  name: v.pipe(
    text,
    v.regex(
      REPORT_NAME,
      "must be up to 64 of a-z, A-Z, 0-9, _ and -, and begin with a letter",
    ),
  ),
  sql: text,
  on: v.optional(text),
  every: v.optional(period("10ms", "366d")),
  delay: v.optional(period("0s", "366d")),
  cron: v.optional(v.pipe(text, v.maxLength(1000, "is too long"))),
  timezone: v.optional(text),
  compress: v.optional(flag),
};

const REMOTE = {
  enabled: v.optional(flag, false),
  timeout: v.optional(period("10ms", "1h"), "10s"),
  max_memory: v.optional(size("1MiB"), "32MiB"),
  max_reply: v.optional(size("1KiB"), "1MiB"),
};

const ROOT = {
  id: v.pipe(
    text,
    v.regex(
      GATEWAY_ID,
      'must be up to 64 letters, digits and _ . : @ -, and not "all" or "reply"',
    ),
  ),
  db: v.optional(
    v.pipe(
      text,
      v.check((path) => !/^\w+:\/\//.test(path), "must be a file, not a URL"),
    ),
    "gateway.db",
  ),
  map: v.optional(text),
  schema: v.optional(anyText, ""),
  mqtt: section("[mqtt]", MQTT),
  input: sections("[[input]]", section("[[input]]", INPUT)),
  report: sections("[[report]]", section("[[report]]", REPORT)),
  remote: v.optional(section("[remote]", REMOTE)),
  compress: v.optional(flag, false),
  max_outbox: v.optional(size("1KB"), "256MiB"),
};

/** The keys of each section; `""` is the top of the file. */
export const KEYS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    "": ROOT,
    mqtt: MQTT,
    input: INPUT,
    report: REPORT,
    remote: REMOTE,
  }).map(([name, entries]) => [name, Object.keys(entries)]),
);

/** The shape of the file. Periods come out in milliseconds. */
export const SETTINGS = v.object(ROOT, "is missing");

export type Settings = v.InferOutput<typeof SETTINGS>;
