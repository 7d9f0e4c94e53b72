// Puts a request to gateways over MQTT, and gathers their replies.
import { MqttClient, MqttError, type MqttMessage } from "../../src/mqtt/mod.ts";
import { LARGEST_PACKET, unzippedSize } from "../../src/protocol/payload.ts";
import { decodeReply, type Reply } from "../../src/protocol/query.ts";
import { decodeStatus } from "../../src/protocol/status.ts";
import {
  DEFAULT_PREFIX,
  parseStatusTopic,
  queryTopic,
  replyPrefix,
  statusTopic,
} from "../../src/protocol/topics.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Broker } from "../broker.ts";

export interface Question {
  readonly payload: Uint8Array;
  /** Without these, all are asked. */
  readonly gateways?: readonly string[] | null;
  readonly timeoutMs: number;
  /** The most bytes that all the replies may have. */
  readonly maxBytes: number;
  /** Hears the size of each reply before it is parsed, and may throw. */
  readonly onReply?: (bytes: number) => void;
  readonly signal?: AbortSignal;
}

export interface Answers {
  readonly replies: ReadonlyMap<string, Reply>;
  /** Why each gateway with no reply has none. */
  readonly silent: ReadonlyMap<string, string>;
}

const NO_ANSWER = "it did not answer in time";

/** No packet marks the end of the retained statuses, so a lull must. */
const LULL_MS = 100;

/** Ends when every gateway that can answer has, or when the time is up. */
export async function ask(
  broker: Broker,
  question: Question,
): Promise<Answers> {
  const { prefix = DEFAULT_PREFIX, ...access } = broker;
  const done = new AbortController();
  const signal = AbortSignal.any([
    done.signal,
    AbortSignal.timeout(Math.ceil(question.timeoutMs)),
    ...question.signal ? [question.signal] : [],
  ]);
  const tally = new Tally(prefix, question);
  const client = new MqttClient({
    ...access,
    maximumPacketSize: LARGEST_PACKET,
  });
  let wasSent = false, lull: ReturnType<typeof setTimeout> | undefined;
  try {
    await send(client, prefix, question, signal);
    wasSent = true;
    for await (const message of client.messages({ signal })) {
      tally.add(message);
      // A busy fleet's live statuses never pause, so they do not put it off.
      if (message.retain || !tally.isComplete) {
        clearTimeout(lull);
        lull = undefined;
      }
      if (tally.isComplete) lull ??= setTimeout(() => done.abort(), LULL_MS);
    }
  } catch (error) {
    if (!(error instanceof MqttError)) throw error;
    if (question.signal?.aborted) {
      throw new MsqlError("aborted", "the query was aborted");
    }
    if (!wasSent) throw unreachable((client.lastError ?? error).message);
  } finally {
    clearTimeout(lull);
    await client.disconnect();
  }
  return tally;
}

async function send(
  client: MqttClient,
  prefix: string,
  { payload, gateways, timeoutMs }: Question,
  signal: AbortSignal,
): Promise<void> {
  const id = crypto.randomUUID(), responseTopic = replyPrefix(prefix) + id;
  const properties = {
    responseTopic,
    correlationData: new TextEncoder().encode(id),
    // A gateway that comes back later must not run it for nobody.
    messageExpiryInterval: Math.ceil(timeoutMs / 1000),
  };
  const filters = [responseTopic, statusTopic(prefix, "+")];
  const options = { qos: 0, retainAsPublished: false, signal } as const;
  const subscribed = await client.subscribe(filters, options);
  if (!subscribed.ok) throw unreachable(subscribed.reason);
  const topics = gateways
    ? [...new Set(gateways)].map((gateway) => queryTopic(prefix, gateway))
    : [queryTopic(prefix)];
  const acks = await Promise.all(
    topics.map((topic) =>
      client.publish(topic, payload, { qos: 1, properties, signal })
    ),
  );
  const refused = acks.find(({ ok }) => !ok);
  if (refused) throw unreachable(refused.reason);
}

function unreachable(why: string): MsqlError {
  return new MsqlError(
    "storage_failure",
    `cannot ask through the broker: ${why}`,
  );
}

class Tally implements Answers {
  readonly replies = new Map<string, Reply>();
  readonly silent = new Map<string, string>();
  readonly #awaited = new Set<string>();
  readonly #asked: ReadonlySet<string> | undefined;
  #bytes = 0;

  constructor(
    private readonly prefix: string,
    private readonly question: Question,
  ) {
    this.#asked = question.gateways ? new Set(question.gateways) : undefined;
    for (const gateway of this.#asked ?? []) this.#expect(gateway, NO_ANSWER);
  }

  get isComplete(): boolean {
    return this.#awaited.size === 0;
  }

  add({ topic, payload }: MqttMessage): void {
    const gateway = parseStatusTopic(this.prefix, topic);
    if (gateway) {
      const status = unlessMalformed(() => decodeStatus(payload));
      if (!status || !this.#isOpen(gateway)) return;
      const isDeaf = status.remote === false && "its remote queries are off";
      this.#expect(
        gateway,
        status.online ? isDeaf || NO_ANSWER : "it is offline",
      );
      return;
    }
    const { maxBytes, onReply } = this.question, bytes = unzippedSize(payload);
    if ((this.#bytes += bytes) > maxBytes) {
      const reason = `the replies have more than ${maxBytes} bytes`;
      const hint = "aggregate on the gateways, or ask fewer";
      throw new MsqlError("limit_exceeded", reason, { hint });
    }
    onReply?.(bytes);
    const reply = unlessMalformed(() => decodeReply(payload));
    if (!reply || !this.#isOpen(reply.gateway)) return;
    this.replies.set(reply.gateway, reply);
    this.silent.delete(reply.gateway);
    this.#awaited.delete(reply.gateway);
  }

  #isOpen(gateway: string): boolean {
    return !this.replies.has(gateway) && (this.#asked?.has(gateway) ?? true);
  }

  #expect(gateway: string, whyNot: string): void {
    this.silent.set(gateway, whyNot);
    if (whyNot === NO_ANSWER) this.#awaited.add(gateway);
    else this.#awaited.delete(gateway);
  }
}

// One gateway's nonsense must not spoil the others' answers.
function unlessMalformed<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
  }
}
