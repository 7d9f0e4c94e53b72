import { isUtf8 } from "node:buffer";
import { checkBoolean, checkBytes, checkQoS } from "../checks.ts";
import { MqttError } from "../error.ts";
import { checkTopicName } from "../topic.ts";
import type { PublishProperties, QoS } from "./types.ts";
import { writeProperties } from "./write_properties.ts";

/** What a PUBLISH and a Will have in common, ready to be encoded. */
export interface MessageFields {
  topic: string;
  payload: Uint8Array;
  qos: QoS;
  retain: boolean;
  properties: object | undefined;
}

const NAMES = {
  publish: namesFor("the"),
  will: namesFor("the Will's"),
};

function namesFor(
  owner: string,
): Record<"topic" | "payload" | "qos" | "retain", string> {
  return {
    topic: `${owner} topic`,
    payload: `${owner} payload`,
    qos: `${owner} qos`,
    retain: `${owner} retain flag`,
  };
}

/** Checks a caller's message. The payload is not copied. */
export function messageFields(
  kind: "publish" | "will",
  topic: string,
  payload: string | Uint8Array,
  options: { qos?: QoS; retain?: boolean; properties?: PublishProperties },
  maxPayloadBytes: number,
): MessageFields {
  const names = NAMES[kind];
  const { properties } = options;
  const fields = {
    topic: checkTopicName(names.topic, topic),
    payload: checkBytes(names.payload, payload, maxPayloadBytes),
    qos: checkQoS(names.qos, options.qos ?? 0),
    retain: checkBoolean(names.retain, options.retain ?? false),
    properties: properties === undefined
      ? undefined
      : writeProperties(kind, properties),
  };
  if (properties?.payloadFormatIndicator && !isUtf8(fields.payload)) {
    const message = `${names.payload} is marked as text but is not UTF-8`;
    throw new MqttError("malformed_packet", message);
  }
  return fields;
}
