import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkKeys,
  checkString,
  MAX_UINT16,
  MAX_UINT32,
} from "./checks.ts";
import { type Clock, systemClock } from "./clock.ts";
import {
  type Authenticator,
  checkAuthenticator,
  checkCredentials,
  type CheckedCredentials,
  type CredentialsSource,
} from "./link/authentication.ts";
import type { BackoffOptions } from "./link/backoff.ts";
import { type BrokerAddress, parseBrokers } from "./link/broker_address.ts";
import type { Dial, Resolve, TlsOptions } from "./link/transport.ts";
import { type Log, type MqttLogger, toLog } from "./logger.ts";
import { MAX_PACKET_SIZE } from "./packets/encode.ts";
import { type MessageFields, messageFields } from "./packets/message_fields.ts";
import type {
  ConnectProperties,
  QoS,
  WillProperties,
} from "./packets/types.ts";
import { writeProperties } from "./packets/write_properties.ts";

/** A message that the broker publishes if the client vanishes. */
export interface Will {
  /** Where it is published. */
  topic: string;
  /** Text or bytes, up to 65,535 bytes. */
  payload: string | Uint8Array;
  /** 0 by default. */
  qos?: QoS;
  /** False by default. */
  retain?: boolean;
  /** Those of any message, and a delay. */
  properties?: WillProperties;
}

/** How a client connects. Only `brokers` is needed. */
export interface MqttOptions {
  /** `mqtt://`, `mqtts://`, `ws://` or `wss://` addresses, tried in turn. */
  brokers: string | readonly string[];
  /** An own CA or a client certificate, for `mqtts://` and `wss://`. */
  tls?: TlsOptions;
  /** Names the session. If absent, the broker assigns one. */
  clientId?: string;
  /** For brokers whose address holds none. */
  username?: string;
  /** For brokers whose address holds none. */
  password?: string | Uint8Array;
  /** Asked before each attempt. What it gives replaces the two above. */
  credentials?: CredentialsSource;
  /** Runs enhanced authentication on each connection. */
  authenticator?: Authenticator;
  /** What else the CONNECT carries. */
  properties?: ConnectProperties;
  /** Hooks, such as those of `stockLogger()`. Without any, nothing is printed. */
  logger?: MqttLogger;
  /** Published by the broker if the client vanishes. */
  will?: Will;
  /** Seconds between pings; 0 for none. 60 by default. */
  keepAlive?: number;
  /** Seconds the broker keeps the session while offline. 0 by default. */
  sessionExpiry?: number;
  /** True discards a session left from before; false takes it over. */
  cleanStart?: boolean;
  /** Keeps trying when every broker has denied access. */
  retryDenied?: boolean;
  /** Acknowledges a message only after its `ack()`. */
  manualAck?: boolean;
  /** The largest packet to receive, in bytes. 65,536 by default. */
  maximumPacketSize?: number;
  /** How many received messages may be unacknowledged. 8,192 by default. */
  receiveMaximum?: number;
  /** How many topic aliases the broker may use. 0 by default. */
  topicAliasMaximum?: number;
  /** Room for calls that are not complete. 128 MiB by default. */
  maxQueuedBytes?: number;
  /** Room for unread messages, beyond which reading pauses. 16 MiB by default. */
  maxInboxBytes?: number;
  /** Time to look a host up. 5,000 by default. */
  lookupTimeoutMs?: number;
  /** Time for each of its addresses, up to CONNACK. 5,000 by default. */
  connectTimeoutMs?: number;
  /** Time for an acknowledgement, before reconnecting. 20,000 by default. */
  replyTimeoutMs?: number;
  /** The longest that `disconnect` takes. 5,000 by default. */
  disconnectTimeoutMs?: number;
  /** The waits between rounds of attempts. */
  backoff?: BackoffOptions;
}

/** Everything the client takes from the world outside it. */
export interface MqttEnvironment {
  /** How to reach a broker, by URL scheme. */
  transports: Readonly<Record<string, Dial>>;
  /** By default, a host is its own one address. */
  resolve?: Resolve;
  /** Real time by default. */
  clock?: Clock;
  /** Numbers from 0 up to 1, for jitter. `Math.random` by default. */
  random?: () => number;
}

const MIB = 1024 * 1024;
const DAY_MS = 86_400_000;

type Range = readonly [fallback: number, min: number, max: number];

const NUMBERS = {
  keepAlive: [60, 0, MAX_UINT16],
  sessionExpiry: [0, 0, MAX_UINT32],
  maximumPacketSize: [65_536, 1, MAX_PACKET_SIZE],
  receiveMaximum: [8192, 1, MAX_UINT16],
  topicAliasMaximum: [0, 0, MAX_UINT16],
  maxQueuedBytes: [128 * MIB, 1, Number.MAX_SAFE_INTEGER],
  maxInboxBytes: [16 * MIB, 1, Number.MAX_SAFE_INTEGER],
  lookupTimeoutMs: [5000, 1, DAY_MS],
  connectTimeoutMs: [5000, 1, DAY_MS],
  replyTimeoutMs: [20_000, 1, DAY_MS],
  disconnectTimeoutMs: [5000, 1, DAY_MS],
} as const satisfies Record<string, Range>;

const BACKOFF = {
  initialMs: [1000, 1, DAY_MS],
  maxMs: [16_000, 1, DAY_MS],
  jitterMs: [500, 0, DAY_MS],
  resetAfterMs: [30_000, 0, DAY_MS],
} as const satisfies Record<string, Range>;

const OPTION_NAMES = [
  "brokers",
  "tls",
  "clientId",
  "username",
  "password",
  "credentials",
  "authenticator",
  "properties",
  "logger",
  "will",
  "cleanStart",
  "retryDenied",
  "manualAck",
  "backoff",
  ...Object.keys(NUMBERS),
];

/** The options, checked and with their defaults. */
export interface Settings
  extends
    Required<MqttEnvironment>,
    CheckedCredentials,
    Record<keyof typeof NUMBERS, number> {
  brokers: readonly BrokerAddress[];
  clientId: string;
  credentials: CredentialsSource | undefined;
  authenticator: Authenticator | undefined;
  properties: object;
  log: Log;
  will: MessageFields | undefined;
  cleanStart: boolean | undefined;
  retryDenied: boolean;
  manualAck: boolean;
  backoff: Required<BackoffOptions>;
}

export function toSettings(
  options: MqttOptions,
  { transports, resolve, clock = systemClock, random = Math.random }:
    MqttEnvironment,
): Settings {
  checkKeys("the options", options, OPTION_NAMES);
  const { credentials, authenticator, cleanStart, will, backoff = {} } =
    options;
  checkKeys("backoff", backoff, Object.keys(BACKOFF));
  return {
    transports,
    resolve: resolve ?? ((host) => Promise.resolve([host])),
    clock,
    random,
    brokers: parseBrokers(
      options.brokers,
      Object.keys(transports),
      options.tls,
    ),
    clientId: checkString("clientId", options.clientId ?? ""),
    ...checkCredentials(options),
    credentials: credentials === undefined
      ? undefined
      : checkFunction("credentials", credentials),
    authenticator: authenticator === undefined
      ? undefined
      : checkAuthenticator(authenticator),
    properties: writeProperties("connect", options.properties),
    log: toLog(options.logger),
    will: will === undefined ? undefined : willFields(will),
    cleanStart: cleanStart === undefined
      ? undefined
      : checkBoolean("cleanStart", cleanStart),
    retryDenied: checkBoolean("retryDenied", options.retryDenied ?? false),
    manualAck: checkBoolean("manualAck", options.manualAck ?? false),
    backoff: readNumbers(BACKOFF, backoff),
    ...readNumbers(NUMBERS, options),
  };
}

function willFields(will: Will): MessageFields {
  checkKeys("will", will, ["topic", "payload", "qos", "retain", "properties"]);
  const fields = messageFields(
    "will",
    will.topic,
    will.payload,
    will,
    MAX_UINT16,
  );
  return { ...fields, payload: new Uint8Array(fields.payload) };
}

function readNumbers<Name extends string>(
  ranges: Record<Name, Range>,
  given: Partial<Record<NoInfer<Name>, number>>,
): Record<Name, number> {
  const numbers = {} as Record<Name, number>;
  for (const name in ranges) {
    const [fallback, min, max] = ranges[name];
    numbers[name] = checkInteger(name, given[name] ?? fallback, min, max);
  }
  return numbers;
}
