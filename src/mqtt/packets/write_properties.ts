import {
  checkBoolean,
  checkBytes,
  checkInteger,
  checkKeys,
  checkString,
  invalidArgument,
  MAX_UINT16,
  MAX_UINT32,
  MAX_VARINT,
} from "../checks.ts";
import { MqttError } from "../error.ts";
import { checkTopicName } from "../topic.ts";
import { asBuffer } from "./encode.ts";

const seconds = (name: string, value: unknown): number =>
  checkInteger(name, value, 0, MAX_UINT32);

const CONVERTERS = {
  payloadFormatIndicator: checkBoolean,
  messageExpiryInterval: seconds,
  willDelayInterval: seconds,
  sessionExpiryInterval: seconds,
  requestResponseInformation: checkBoolean,
  requestProblemInformation: checkBoolean,
  topicAlias: (name, value) => checkInteger(name, value, 1, MAX_UINT16),
  reasonString: checkString,
  contentType: checkString,
  responseTopic: checkTopicName,
  correlationData: (name, value) =>
    asBuffer(new Uint8Array(checkBytes(name, value, MAX_UINT16))),
  subscriptionIdentifier: (name, value) =>
    checkInteger(name, value, 1, MAX_VARINT),
  userProperties: toOrderedPairs,
} satisfies Record<string, (name: string, value: unknown) => unknown>;

type PropertyName = keyof typeof CONVERTERS;

const CONTENT: readonly PropertyName[] = [
  "payloadFormatIndicator",
  "messageExpiryInterval",
  "contentType",
  "responseTopic",
  "correlationData",
  "userProperties",
];

const ALLOWED = {
  connect: [
    "requestResponseInformation",
    "requestProblemInformation",
    "userProperties",
  ],
  publish: [...CONTENT, "topicAlias"],
  will: [...CONTENT, "willDelayInterval"],
  ack: ["reasonString", "userProperties"],
  auth: ["reasonString", "userProperties"],
  disconnect: ["sessionExpiryInterval", "reasonString", "userProperties"],
  subscribe: ["subscriptionIdentifier", "userProperties"],
  unsubscribe: ["userProperties"],
} satisfies Record<string, readonly PropertyName[]>;

/** A checked copy of a caller's properties, in the form mqtt-packet takes. */
export function writeProperties(
  kind: keyof typeof ALLOWED,
  properties: object = {},
): object {
  const written: Record<string, unknown> = {};
  try {
    checkKeys(`${kind} properties`, properties, ALLOWED[kind]);
    for (const [name, value] of Object.entries(properties)) {
      if (value === undefined) continue;
      written[name] = CONVERTERS[name as PropertyName](name, value);
    }
  } catch (error) {
    if (!(error instanceof MqttError)) throw error;
    throw new MqttError("malformed_packet", error.message);
  }
  return written;
}

// An array of one-key objects is the only form whose order mqtt-packet keeps.
function toOrderedPairs(name: string, pairs: unknown): object[] {
  const isPair = (pair: unknown): boolean =>
    Array.isArray(pair) && pair.length === 2;
  if (!Array.isArray(pairs) || ![...pairs].every(isPair)) {
    throw invalidArgument(`${name} must be an array of [name, value] pairs`);
  }
  return pairs.map(([key, value]) => ({
    [checkString("a user property's name", key)]: checkString(
      "a user property's value",
      value,
    ),
  }));
}
