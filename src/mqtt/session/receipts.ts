import { checkKeys, invalidArgument, MAX_UINT16 } from "../checks.ts";
import type { Clock } from "../clock.ts";
import { encodeAck, encodeWithin } from "../packets/encode.ts";
import {
  isRefusal,
  protocolError,
  PUBLISH_ANSWERS,
  ReasonCode,
} from "../packets/reason_codes.ts";
import type {
  Connack,
  ConnackProperties,
  PublishPacket,
  ReplyProperties,
} from "../packets/types.ts";
import { writeProperties } from "../packets/write_properties.ts";
import { Queue } from "../queue.ts";

/** What the PUBACK or PUBREC for a received message says. */
export interface AckOptions {
  /** 0 by default. A code from 0x80 refuses the message, for good. */
  reasonCode?: number;
  /** Left out if the broker's packet limit has no room for them. */
  properties?: ReplyProperties;
}

export type Ack = (options?: AckOptions) => void;

interface Verdict {
  readonly reasonCode: number;
  readonly properties?: object;
}

interface Receipt {
  readonly cmd: "puback" | "pubrec";
  readonly id: number;
  /** Undefined until the message is acknowledged. */
  verdict: Verdict | undefined;
}

const ACCEPTED: Verdict = { reasonCode: ReasonCode.success };
// "No matching subscribers" is for a broker to say.
const CLIENT_ANSWERS = PUBLISH_ANSWERS.filter((code) =>
  code !== ReasonCode.noMatchingSubscribers
);
const NOTHING_OWED: Ack = () => {};

/**
 * The receiving side of QoS 1 and 2. Acknowledgements go out in the order the
 * messages came (§4.6), and only on the connection they came on: on a later
 * one the same identifier may mean another message.
 */
export class Receipts {
  /** QoS 2 messages that were delivered and await PUBREL, on any connection. */
  readonly #unreleased = new Map<number, Receipt>();
  /** Those of them whose PUBREC went out on this connection. */
  readonly #awaited = new Set<number>();
  readonly #clock: Clock;
  readonly #onReady: () => void;
  #owed = new Queue<Receipt>();
  #completions = new Queue<Uint8Array>();
  #limits: ConnackProperties = {};
  #progressAt = 0;

  constructor(clock: Clock, onReady: () => void) {
    this.#clock = clock;
    this.#onReady = onReady;
  }

  /**
   * When the wait for a PUBREL began. It starts over with each step of any
   * QoS 2 delivery, since a PUBREL may lie behind a long backlog of messages.
   */
  get waitingSince(): number | undefined {
    return this.#awaited.size > 0 ? this.#progressAt : undefined;
  }

  restartWait(): void {
    this.#progressAt = this.#clock.now();
  }

  connected({ sessionPresent, properties }: Connack): void {
    this.#limits = properties;
    this.#owed = new Queue();
    this.#completions = new Queue();
    this.#awaited.clear();
    if (!sessionPresent) this.#unreleased.clear();
  }

  /** Notes a message. Returns the way to acknowledge it, or none for a repeat. */
  receive({ qos, id }: PublishPacket): Ack | undefined {
    if (qos === 0) return NOTHING_OWED;
    checkRoom(this.#owed);
    const earlier = qos === 2 ? this.#unreleased.get(id) : undefined;
    if (earlier) {
      this.#owed.push(earlier);
      this.#onReady();
      return undefined;
    }
    const cmd = qos === 2 ? "pubrec" : "puback";
    const receipt: Receipt = { cmd, id, verdict: undefined };
    this.#owed.push(receipt);
    if (qos === 2) this.#unreleased.set(id, receipt);
    return (options) => {
      receipt.verdict ??= options === undefined ? ACCEPTED : toVerdict(options);
      this.#onReady();
    };
  }

  /** Answers a PUBREL. */
  release(id: number): void {
    checkRoom(this.#completions);
    const code = this.#unreleased.delete(id)
      ? ReasonCode.success
      : ReasonCode.packetIdentifierNotFound;
    if (this.#awaited.delete(id)) this.restartWait();
    this.#completions.push(encodeAck("pubcomp", id, code));
    this.#onReady();
  }

  nextPacket(): Uint8Array | undefined {
    const verdict = this.#owed.first?.verdict;
    if (!verdict) return this.#completions.shift();
    const { cmd, id } = this.#owed.shift()!;
    const { reasonCode, properties } = verdict;
    if (cmd === "pubrec" && isRefusal(reasonCode)) this.#unreleased.delete(id);
    else if (cmd === "pubrec" && this.#unreleased.has(id)) {
      this.#awaited.add(id);
      this.restartWait();
    }
    if (!properties) return encodeAck(cmd, id, reasonCode);
    return encodeWithin(
      { cmd, messageId: id, reasonCode, properties },
      this.#limits,
    );
  }
}

// Not our Receive Maximum: some brokers ignore that, and are still of use.
function checkRoom({ length }: { length: number }): void {
  if (length < MAX_UINT16) return;
  throw protocolError(
    "more unacknowledged messages than there are identifiers",
    ReasonCode.receiveMaximumExceeded,
  );
}

export function toVerdict(options: AckOptions): Verdict {
  checkKeys("ack options", options, ["reasonCode", "properties"]);
  const { reasonCode = ReasonCode.success, properties } = options;
  if (!CLIENT_ANSWERS.includes(reasonCode)) {
    const codes = CLIENT_ANSWERS.map((code) => `0x${code.toString(16)}`);
    throw invalidArgument(`reasonCode must be one of ${codes.join(", ")}`);
  }
  if (properties === undefined) return { reasonCode };
  return { reasonCode, properties: writeProperties("ack", properties) };
}
