import { type Buffer, isUtf8 } from "node:buffer";
import {
  checkBoolean,
  checkBytes,
  checkQoS,
  invalidArgument,
} from "../checks.ts";
import { checkTopicName } from "../topic.ts";
import { asBuffer } from "./encode.ts";
import type { PublishProperties, QoS } from "./types.ts";
import { writeProperties } from "./write_properties.ts";

/** What a PUBLISH and a Will have in common, ready to be encoded. */
export interface MessageFields {
  topic: string;
  payload: Buffer;
  qos: QoS;
  retain: boolean;
  properties: object;
}

/** Checks a caller's message. The payload is not copied. */
export function messageFields(
  kind: "publish" | "will",
  topic: string,
  payload: string | Uint8Array,
  options: { qos?: QoS; retain?: boolean; properties?: PublishProperties },
  maxPayloadBytes: number,
): MessageFields {
  const owner = kind === "will" ? "the Will's" : "the";
  const fields = {
    topic: checkTopicName(`${owner} topic`, topic),
    payload: asBuffer(checkBytes(`${owner} payload`, payload, maxPayloadBytes)),
    qos: checkQoS(`${owner} qos`, options.qos ?? 0),
    retain: checkBoolean(`${owner} retain flag`, options.retain ?? false),
    properties: writeProperties(kind, options.properties),
  };
  if (options.properties?.payloadFormatIndicator && !isUtf8(fields.payload)) {
    throw invalidArgument(
      `${owner} payload is marked as text but is not UTF-8`,
    );
  }
  return fields;
}
