import { relative, resolve } from "node:path";
import { MqttError } from "../../src/mqtt/error.ts";
import { checkFilters, isShared } from "../../src/mqtt/topic.ts";
import { isLoopback } from "../../src/platform/loopback.ts";
import { type Pems, readPems } from "../../src/platform/tls_files.ts";
import { type MsqlError, quoted } from "../../src/types/error.ts";
import { type Field, FIELD_FORMS, parseField } from "./fields.ts";
import type { Settings } from "./schema.ts";
import type { ConfigSource } from "./source.ts";

type InputSettings = Settings["input"][number];
type Fault = (key: string, reason: string, hint?: string) => MsqlError;

export type TimeUnit = NonNullable<InputSettings["time_unit"]>;

/** A broker that is not the uplink's. */
export interface OtherBroker {
  /** Its address and user, with no secret. Inputs that agree share a connection. */
  readonly name: string;
  readonly address: string;
  readonly username?: string;
  readonly password?: string;
  readonly tls: Pems;
}

interface Common {
  /** Names the input's stored state, so it survives a move of the folder. */
  readonly id: string;
  readonly table: string;
  /** For each mapped column, the places to try in turn. */
  readonly columns: ReadonlyMap<string, readonly Field[]>;
  readonly timeUnit?: TimeUnit;
}

export interface TopicInput extends Common {
  readonly kind: "topic";
  readonly filter: string;
  readonly broker?: OtherBroker;
}

export interface HttpInput extends Common {
  readonly kind: "listen";
  readonly hostname: string;
  readonly port: number;
  /** Without one, it takes every path that no other input has. */
  readonly path?: string;
  readonly token?: string;
}

export type InputConfig =
  | TopicInput
  | HttpInput
  | Common & { readonly kind: "file"; readonly path: string }
  | Common & { readonly kind: "stdin" };

const KINDS = ["topic", "listen", "file", "stdin"] as const;

/** Each key that makes sense only beside another. */
const NEEDS = {
  broker: "topic",
  username: "broker",
  password: "broker",
  ca: "broker",
  cert: "broker",
  key: "broker",
  path: "listen",
  token: "listen",
} as const;

// One commit takes a batch of messages, and can hold only so many tables.
const MOST_TOPIC_TABLES = 48;

export async function inputsOf(
  source: ConfigSource,
  settings: Settings,
  folder: string,
): Promise<InputConfig[]> {
  const inputs: InputConfig[] = [];
  for (const [index, given] of settings.input.entries()) {
    const fault: Fault = (key, reason, hint) =>
      source.fault(["input", index, key], reason, hint);
    const input = await inputOf(given, folder, fault);
    const clash = clashOf(input, inputs);
    if (clash) throw fault(input.kind, clash);
    inputs.push(input);
  }
  return inputs;
}

async function inputOf(
  given: InputSettings,
  folder: string,
  fault: Fault,
): Promise<InputConfig> {
  const [kind, second] = KINDS.filter((key) => given[key]);
  if (!kind || second) {
    const reason = "an input needs one of topic, listen, file and stdin = true";
    throw fault(second ?? "", reason);
  }
  for (const [key, needed] of Object.entries(NEEDS)) {
    if (given[key as keyof typeof NEEDS] === undefined || given[needed]) {
      continue;
    }
    throw fault(key, `input.${key} is only for an input with ${needed} = "…"`);
  }
  const { table, time_unit: timeUnit } = given;
  const common = { table, timeUnit, columns: columnsOf(given, fault) };
  switch (kind) {
    case "stdin":
      return { ...common, kind, id: "stdin" };
    case "file": {
      const path = resolve(folder, given.file!);
      return { ...common, kind, id: `file ${relative(folder, path)}`, path };
    }
    case "listen":
      return { ...common, kind, ...listenerOf(given, fault) };
    case "topic": {
      const filter = filterOf(given.topic!, fault);
      const broker = await brokerOf(given, folder, fault);
      const from = broker ? ` on ${broker.name}` : "";
      const id = `topic ${filter}${from} into ${table.toLowerCase()}`;
      return { ...common, kind, id, filter, broker };
    }
  }
}

function clashOf(input: InputConfig, earlier: InputConfig[]): string | void {
  if (earlier.some(({ id }) => id === input.id)) {
    return input.kind === "listen"
      ? `two inputs listen on port ${input.port}; give each its own path = "/…"`
      : `two inputs read ${input.id}`;
  }
  if (input.kind === "listen") {
    const other = earlier.find((other) =>
      other.kind === "listen" && other.port === input.port &&
      other.hostname !== input.hostname
    );
    if (other) return "inputs that share a port must give the same address";
  }
  if (input.kind !== "topic") return;
  const peers = earlier.filter((other) => other.kind === "topic")
    .filter(({ broker }) => broker?.name === input.broker?.name);
  const access = JSON.stringify(input.broker);
  if (peers.some(({ broker }) => JSON.stringify(broker) !== access)) {
    return "inputs on one broker must give the same password and TLS files";
  }
  const tables = new Set([...peers, input].map(({ table }) => table));
  if (tables.size > MOST_TOPIC_TABLES) {
    return `one broker's topics may fill at most ${MOST_TOPIC_TABLES} tables`;
  }
}

function columnsOf(
  { columns = {}, topic }: InputSettings,
  fault: Fault,
): Common["columns"] {
  const filterLevels = topic?.split("/").slice(isShared(topic) ? 2 : 0) ?? [];
  const levels = topic?.endsWith("#") ? Infinity : filterLevels.length;
  const fieldOf = (text: string): Field => {
    const wrong = (reason: string, hint?: string): MsqlError =>
      fault("columns", `input.columns: ${quoted(text)} ${reason}`, hint);
    const field = parseField(text);
    if (!field) throw wrong("names no field", FIELD_FORMS);
    if (field.from !== "topic" || (field.level ?? 0) < levels) return field;
    throw topic
      ? wrong("is past the topic's last level", "the first is $topic[0]")
      : wrong('is only for an input with topic = "…"');
  };
  return new Map(
    Object.entries(columns)
      .map(([name, texts]) => [name, [texts].flat().map(fieldOf)]),
  );
}

function listenerOf(
  { listen, path, token }: InputSettings,
  fault: Fault,
): Omit<HttpInput, "kind" | "table" | "columns"> {
  const [, bracketed, plain, digits] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(listen!) ?? [];
  const [hostname, port] = [bracketed ?? plain, Number(digits)];
  if (!hostname || port < 1 || port > 65_535) {
    const reason = 'input.listen must be HOST:PORT, such as "127.0.0.1:8081"';
    throw fault("listen", reason);
  }
  if (!token && !isLoopback(hostname)) {
    throw fault(
      "listen",
      `an input that listens on ${hostname} needs a token`,
      'add token = "${INPUT_TOKEN}", or listen on 127.0.0.1',
    );
  }
  return { id: `port ${port}${path ?? ""}`, hostname, port, path, token };
}

function filterOf(topic: string, fault: Fault): string {
  try {
    return checkFilters(topic)[0]!;
  } catch (error) {
    if (!(error instanceof MqttError)) throw error;
    throw fault("topic", `input.topic: ${error.message}`);
  }
}

async function brokerOf(
  given: InputSettings,
  folder: string,
  fault: Fault,
): Promise<OtherBroker | undefined> {
  const { broker: address, username, password } = given;
  if (address === undefined) return undefined;
  const place = address.replace(/^(\w+:\/\/)?.*@/, "$1").replace(/\?.*/, "");
  const name = username ? `${place} as ${username}` : place;
  const unreadable: Fault = (key, why) => fault(key, `input.${key} ${why}`);
  const tls = await readPems(given, unreadable, folder);
  return { name, address, username, password, tls };
}
