import { Buffer } from "node:buffer";
import { MAX_VARINT } from "../checks.ts";
import { MqttError, toMqttError } from "../error.ts";
import { asBuffer, encode } from "./encode.ts";
import type { MessageFields } from "./message_fields.ts";

const PUBLISH_HEADER = 0x30;
const TOO_MUCH = "MQTT cannot carry this much";

// Publishers tend to repeat a topic.
let lastTopic = "";
let lastTopicBytes = new Uint8Array();

/** A PUBLISH, in memory of its own, whose identifier is yet to be stamped. */
export function encodePublish(message: MessageFields): Uint8Array {
  if (!message.properties) return encodePlain(message);
  const payload = asBuffer(message.payload);
  try {
    return encode({
      cmd: "publish",
      messageId: 1,
      dup: false,
      ...message,
      payload,
    });
  } catch (cause) {
    throw toMqttError(cause, "packet_too_large", TOO_MUCH);
  }
}

/** The common case, at a fraction of what mqtt-packet takes for it. */
function encodePlain(
  { topic, payload, qos, retain }: MessageFields,
): Uint8Array {
  if (topic !== lastTopic) {
    lastTopic = topic;
    lastTopicBytes = Buffer.from(topic);
  }
  const topicSize = lastTopicBytes.length;
  const bodySize = 2 + topicSize + (qos > 0 ? 2 : 0) + 1 + payload.length;
  if (bodySize > MAX_VARINT) throw new MqttError("packet_too_large", TOO_MUCH);
  const lengthSize = Math.ceil((32 - Math.clz32(bodySize)) / 7);
  const packet = Buffer.allocUnsafe(1 + lengthSize + bodySize);
  let offset = 0;
  packet[offset++] = PUBLISH_HEADER | qos << 1 | Number(retain);
  for (let rest = bodySize; rest > 0; rest >>= 7) {
    packet[offset++] = rest > 0x7f ? rest | 0x80 : rest;
  }
  packet[offset++] = topicSize >> 8;
  packet[offset++] = topicSize;
  packet.set(lastTopicBytes, offset);
  const payloadStart = packet.length - payload.length;
  packet[payloadStart - 1] = 0; // The length of the properties.
  packet.set(payload, payloadStart);
  return packet;
}
