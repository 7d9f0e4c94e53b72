import { MqttError } from "../error.ts";
import { protocolError, ReasonCode } from "../packets/reason_codes.ts";
import type { PublishPacket } from "../packets/types.ts";

/** What the caller means by each alias. It outlives connections. */
export class CallerAliases {
  readonly #topics = new Map<number, string>();

  /** The full topic of a publish, which may have given only its alias. */
  resolve(topic: string, alias: number | undefined): string {
    if (topic !== "" || alias === undefined) return topic;
    const known = this.#topics.get(alias);
    if (known !== undefined) return known;
    const message =
      "the topic is empty, and no earlier publish gave one for its alias";
    throw new MqttError("invalid_topic", message);
  }

  define(topic: string, alias: number | undefined): void {
    if (alias !== undefined && topic !== "") this.#topics.set(alias, topic);
  }
}

/** The aliases that the broker has learnt on one connection (§3.3.2.3.4). */
export class SentAliases {
  readonly #topics = new Map<number, string>();
  readonly maximum: number;

  constructor(maximum: number) {
    this.maximum = maximum;
  }

  /** Notes a use of the alias, and says whether the topic may be left out. */
  use(alias: number, topic: string): boolean {
    if (this.#topics.get(alias) === topic) return true;
    this.#topics.set(alias, topic);
    return false;
  }
}

/** The aliases that the broker has set on one connection. */
export class ReceivedAliases {
  readonly #topics = new Map<number, string>();
  readonly #maximum: number;

  constructor(maximum: number) {
    this.#maximum = maximum;
  }

  /** The same message with its full topic and no alias. */
  resolve(packet: PublishPacket): PublishPacket {
    if (packet.properties.topicAlias === undefined) return packet;
    const { topicAlias, ...properties } = packet.properties;
    if (topicAlias === 0 || topicAlias > this.#maximum) {
      throw protocolError(
        `the topic alias ${topicAlias}, but topicAliasMaximum is ${this.#maximum}`,
        ReasonCode.topicAliasInvalid,
      );
    }
    const topic = packet.topic || this.#topics.get(topicAlias);
    if (!topic) throw protocolError(`the unknown topic alias ${topicAlias}`);
    this.#topics.set(topicAlias, topic);
    return { ...packet, topic, properties };
  }
}
