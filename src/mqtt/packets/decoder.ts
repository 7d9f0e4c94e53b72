import { type IPublishPacket, type Packet, parser } from "mqtt-packet";
import { hasWildcard } from "../topic.ts";
import { asBuffer } from "./encode.ts";
import { readProperties } from "./read_properties.ts";
import { Reader } from "./reader.ts";
import { malformedPacket, protocolError } from "./reason_codes.ts";
import type { InboundPacket, PublishPacket } from "./types.ts";

/**
 * Turns whole packets into values. mqtt-packet checks their structure and
 * reason codes; a second pass reads the parts that it takes on trust.
 */
export class Decoder {
  readonly #parser = parser({ protocolVersion: 5 });
  #parsed: Packet | Error | undefined;

  constructor() {
    this.#parser.on("packet", (packet) => this.#parsed = packet);
    this.#parser.on("error", (error) => this.#parsed = error);
  }

  /** After it throws, the decoder must not be used again. */
  decode(frame: Uint8Array): InboundPacket {
    const parsed = this.#parse(frame);
    const reader = new Reader(frame);
    reader.skip(frame.length - parsed.length!);
    const packet = readBody(parsed, reader);
    if (reader.remaining === 0) return packet;
    throw malformedPacket(`bytes follow the ${packet.type.toUpperCase()}`);
  }

  #parse(frame: Uint8Array): Packet {
    this.#parser.parse(asBuffer(frame));
    const parsed = this.#parsed!;
    this.#parsed = undefined;
    if (parsed instanceof Error) throw malformedPacket(parsed.message);
    return parsed;
  }
}

function readBody(parsed: Packet, reader: Reader): InboundPacket {
  const type = parsed.cmd;
  switch (type) {
    case "publish":
      return readPublish(parsed, reader);
    case "connack": {
      const sessionPresent = reader.uint8() === 1;
      const reasonCode = reader.uint8();
      const properties = readProperties(reader, type);
      return { type, sessionPresent, reasonCode, properties };
    }
    case "puback":
    case "pubrec":
    case "pubrel":
    case "pubcomp": {
      const id = readId(reader);
      const reasonCodes = [readOptionalReason(reader)];
      const properties = readProperties(reader, type);
      return { type, id, reasonCodes, properties };
    }
    case "suback":
    case "unsuback": {
      const id = readId(reader);
      const properties = readProperties(reader, type);
      const reasonCodes = [...reader.bytes(reader.remaining)];
      return { type, id, reasonCodes, properties };
    }
    case "disconnect":
    case "auth": {
      const reasonCode = readOptionalReason(reader);
      return { type, reasonCode, properties: readProperties(reader, type) };
    }
    case "pingresp":
      return { type };
    default:
      throw protocolError(`a ${type.toUpperCase()}, which only clients send`);
  }
}

function readPublish(parsed: IPublishPacket, reader: Reader): PublishPacket {
  const { qos, retain } = parsed;
  // aedes leaves DUP set when it passes a resent message on at QoS 0.
  const dup = parsed.dup && qos > 0;
  const size = reader.remaining;
  const topic = reader.string();
  const id = qos > 0 ? readId(reader) : 0;
  const properties = readProperties(reader, "publish");
  if (hasWildcard(topic)) throw malformedPacket("a topic holds a wildcard");
  if (topic === "" && !("topicAlias" in properties)) {
    throw protocolError("a message with no topic");
  }
  const payload = reader.bytes(reader.remaining);
  return {
    type: "publish",
    size,
    id,
    topic,
    payload,
    qos,
    retain,
    dup,
    properties,
  };
}

function readId(reader: Reader): number {
  const id = reader.uint16();
  if (id === 0) throw malformedPacket("the packet identifier is 0");
  return id;
}

function readOptionalReason(reader: Reader): number {
  return reader.remaining > 0 ? reader.uint8() : 0;
}
