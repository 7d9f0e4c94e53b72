import type { IPublishPacket } from "mqtt-packet";
import { checkKeys, MAX_VARINT } from "../checks.ts";
import { MqttError, toMqttError } from "../error.ts";
import { asBuffer, encode, stamp } from "../packets/encode.ts";
import { messageFields } from "../packets/message_fields.ts";
import type {
  ConnackProperties,
  PublishProperties,
  QoS,
} from "../packets/types.ts";
import { type Request, tooLarge, type Turn } from "./request.ts";

/** How a message is published. */
export interface PublishOptions {
  /** 0 by default. */
  qos?: QoS;
  /** Has the broker keep the message for later subscribers. */
  retain?: boolean;
  /** What travels with the payload. */
  properties?: PublishProperties;
  /** Gives the call up. What is already sent may still be delivered. */
  signal?: AbortSignal;
}

const OPTION_NAMES = ["qos", "retain", "properties", "signal"];

/** One PUBLISH. It is encoded at once, so the caller may reuse its buffers. */
export class PublishRequest implements Request {
  readonly reply: "puback" | undefined;
  readonly codeCount = 1;
  readonly #fields: IPublishPacket;
  readonly #bytes: Uint8Array;

  constructor(
    topic: string,
    payload: string | Uint8Array,
    options: PublishOptions,
  ) {
    checkKeys("publish options", options, OPTION_NAMES);
    const message = messageFields(
      "publish",
      topic,
      payload,
      options,
      MAX_VARINT,
    );
    this.reply = message.qos > 0 ? "puback" : undefined;
    this.#fields = { cmd: "publish", messageId: 1, dup: false, ...message };
    try {
      this.#bytes = encode(this.#fields);
    } catch (cause) {
      throw toMqttError(
        cause,
        "packet_too_large",
        "MQTT cannot carry this much",
      );
    }
    const payloadStart = this.size - message.payload.length;
    this.#fields.payload = asBuffer(this.#bytes.subarray(payloadStart));
  }

  get size(): number {
    return this.#bytes.length;
  }

  objection(limits: ConnackProperties): MqttError | undefined {
    const { maximumQoS = 2, retainAvailable = true } = limits;
    if (this.#fields.qos > maximumQoS) {
      const message = `the broker takes at most QoS ${maximumQoS}`;
      return new MqttError("qos_not_supported", message);
    }
    if (this.#fields.retain && !retainAvailable) {
      const message = "the broker does not retain messages";
      return new MqttError("retain_not_available", message);
    }
    return tooLarge(this.size, limits);
  }

  packet({ id, dup, waitedMs }: Turn): Uint8Array | MqttError {
    let bytes = this.#bytes;
    const lifetime = this.#fields.properties?.messageExpiryInterval;
    if (lifetime !== undefined && waitedMs >= 1000) {
      const left = lifetime - Math.floor(waitedMs / 1000);
      // A delivery that has begun must be finished (§4.4), however late.
      if (left <= 0 && !dup) {
        const message = `the message was not sent within its ${lifetime} s`;
        return new MqttError("message_expired", message);
      }
      bytes = this.#withLifetime(Math.max(left, 1));
    }
    return this.reply ? stamp(bytes, id, dup) : bytes;
  }

  #withLifetime(messageExpiryInterval: number): Uint8Array {
    const properties = { ...this.#fields.properties, messageExpiryInterval };
    return encode({ ...this.#fields, properties });
  }
}
