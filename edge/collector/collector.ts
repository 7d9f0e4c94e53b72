import { setImmediate } from "node:timers/promises";
import { type Database, StoredDatabase } from "../../src/database.ts";
import { MqttClient, type MqttMessage } from "../../src/mqtt/mod.ts";
import { logLinkChanges } from "../../src/platform/link_log.ts";
import type { Log } from "../../src/platform/log.ts";
import { keepTrying } from "../../src/platform/retry.ts";
import { lastingId } from "../../src/protocol/record.ts";
import { LARGEST_PACKET } from "../../src/protocol/report.ts";
import { DEFAULT_PREFIX, reportFilter } from "../../src/protocol/topics.ts";
import { type InboxContext, receive } from "./inbox.ts";

const SESSION_SECONDS = 30 * 86_400;
export const MESSAGES_PER_COMMIT = 64;
const BYTES_PER_COMMIT = 4 * 1024 * 1024;

export interface CollectorOptions {
  broker: string;
  log: Log;
  prefix?: string;
}

export interface Collector {
  /** Resolves once the broker keeps reports for it; never, if stopped first. */
  readonly subscribed: Promise<void>;
  stop(): Promise<void>;
}

/** Throws if `broker` is no broker's address, without connecting. */
export function checkBroker(broker: string): void {
  new MqttClient({ brokers: broker }).cancel();
}

/** Stores every gateway's reports in `db`. A wrong `broker` throws at once. */
export function startCollector(
  db: Database,
  { broker, log, prefix = DEFAULT_PREFIX }: CollectorOptions,
): Collector {
  checkBroker(broker);
  const context = { store: StoredDatabase.of(db).store, log, prefix };
  const stopping = new AbortController();
  const { promise: subscribed, resolve } = Promise.withResolvers<void>();
  const stopped = keepTrying(
    () => collect(context, broker, resolve, stopping.signal),
    (reason) => log("error", "the collector failed", { reason }),
    stopping.signal,
  );
  return {
    subscribed,
    stop(): Promise<void> {
      stopping.abort();
      return stopped;
    },
  };
}

async function collect(
  context: InboxContext,
  broker: string,
  onSubscribed: () => void,
  signal: AbortSignal,
): Promise<void> {
  const { store, log, prefix } = context;
  // The session belongs to the database: two databases each get every report.
  const id = await lastingId(store.kv, ["collector", "id"]);
  await using client = new MqttClient({
    brokers: broker,
    clientId: `msql-collector-${id.slice(0, 8)}`,
    sessionExpiry: SESSION_SECONDS,
    maximumPacketSize: LARGEST_PACKET,
    manualAck: true,
    retryDenied: true,
  });
  logLinkChanges(client, log);

  // Not awaited: a resumed session delivers before the broker answers this.
  void keepTrying(
    async () => {
      const options = { qos: 1, signal } as const;
      const ack = await client.subscribe(reportFilter(prefix), options);
      if (!ack.ok) throw new Error(`the broker refused: ${ack.reason}`);
      onSubscribed();
    },
    (reason) => log("error", "cannot subscribe", { reason }),
    signal,
  );

  for await (const batch of inBatches(client.messages({ signal }))) {
    await keepTrying(
      async () => {
        await receive(context, batch);
        for (const message of batch) message.ack();
      },
      (reason) => log("error", "cannot store reports for now", { reason }),
      signal,
    );
  }
}

/** Groups the messages that are already waiting, so that they share a commit. */
async function* inBatches(
  messages: AsyncIterator<MqttMessage>,
): AsyncGenerator<MqttMessage[]> {
  const take = (): Promise<MqttMessage | undefined> =>
    messages.next().then(({ value }) => value, () => undefined);
  let next = take();
  for (let message = await next; message; message = await next) {
    const batch: MqttMessage[] = [];
    const lull = setImmediate(undefined);
    let bytes = 0;
    while (message) {
      batch.push(message);
      bytes += message.payload.length;
      next = take();
      const isFull = batch.length === MESSAGES_PER_COMMIT ||
        bytes >= BYTES_PER_COMMIT;
      message = isFull ? undefined : await Promise.race([next, lull]);
    }
    yield batch;
  }
}
