import { Buffer } from "node:buffer";
import { once } from "node:events";
import { MqttClient, type MqttOptions } from "../src/mqtt/mod.ts";
import { logLinkChanges } from "../src/platform/link_log.ts";
import type { Log } from "../src/platform/log.ts";
import { keepTrying } from "../src/platform/retry.ts";
import { LARGEST_PACKET } from "../src/protocol/payload.ts";
import type { Health } from "../src/protocol/status.ts";
import { reportTopic, statusTopic } from "../src/protocol/topics.ts";
import { Bell } from "./bell.ts";
import { GOODBYE_MS, statusOf, uplinkOptions } from "./client_options.ts";
import type { Config } from "./config/config.ts";
import type { Uplink } from "./outbox/uplink.ts";

// The fixed header, the topic's length, the packet id and no properties.
const PUBLISH_OVERHEAD = 10;
const GZIP = { userProperties: [["content-encoding", "gzip"]] } as const;
const GZIP_OVERHEAD = 25;
// The length of the properties, and the head of Correlation Data.
const CORRELATION_OVERHEAD = 6;
const NO_MATCHING_SUBSCRIBERS = 0x10;
const STATUS_INTERVAL_MS = 1000;

/** Where a request wants its reply. */
export interface ReplyAddress {
  readonly topic: string;
  readonly correlationData?: Uint8Array;
}

/** The gateway's connection to its broker. */
export class Link implements Uplink {
  readonly client: MqttClient;
  readonly #config: Config;
  readonly #log: Log;

  /** Starts to connect, and never gives up. */
  constructor(config: Config, log: Log, receiving?: Partial<MqttOptions>) {
    this.#config = config;
    this.#log = log;
    this.client = new MqttClient({ ...uplinkOptions(config), ...receiving });
    logLinkChanges(this.client, log);
  }

  get isConnected(): boolean {
    return this.client.state === "connected";
  }

  async whenConnected(signal: AbortSignal): Promise<void> {
    while (!this.isConnected && !signal.aborted) {
      await once(this.client, "state", { signal }).catch(() => {});
    }
  }

  payloadLimit(report: string, gzip: boolean): number {
    return this.#roomOn(this.#topicOf(report)) - (gzip ? GZIP_OVERHEAD : 0);
  }

  replyLimit({ topic, correlationData }: ReplyAddress): number {
    return this.#roomOn(topic) - CORRELATION_OVERHEAD -
      (correlationData?.length ?? 0);
  }

  /** At QoS 0, so that it takes no place in flight from a report. */
  async reply(
    { topic, correlationData }: ReplyAddress,
    payload: string,
    signal?: AbortSignal,
  ): Promise<void> {
    const properties = { correlationData };
    await this.client.publish(topic, payload, { properties, signal });
  }

  async deliver(
    report: string,
    payload: Uint8Array,
    gzip: boolean,
  ): Promise<void> {
    const topic = this.#topicOf(report);
    const options = { qos: 1, properties: gzip ? GZIP : {} } as const;
    const ack = await this.client.publish(topic, payload, options);
    if (!ack.ok) throw new Error(`the broker refused it: ${ack.reason}`);
    const unheard = ack.reasonCode === NO_MATCHING_SUBSCRIBERS;
    if (unheard && this.#config.mqtt.waitForSubscriber) {
      throw new Error(`nobody has subscribed to ${topic} yet`);
    }
  }

  /** Publishes the status on each connection, and when it has changed. */
  async showHealth(health: () => Health, signal: AbortSignal): Promise<void> {
    const linkChanged = new Bell();
    let shown: string | undefined;
    this.client.addEventListener("state", () => {
      shown = undefined; // The Will may have replaced it.
      linkChanged.ring();
    });
    const show = async (): Promise<void> => {
      await this.whenConnected(signal);
      const status = statusOf(this.#config, true, health());
      if (status === shown || signal.aborted) return;
      shown = status;
      await this.#publishStatus(status, signal).catch((error) => {
        shown = undefined;
        throw error;
      });
    };
    const onFailure = (reason: string): void =>
      this.#log("warn", "status not published", { reason });
    while (!signal.aborted) {
      await keepTrying(show, onFailure, signal);
      await linkChanged.wait(signal, STATUS_INTERVAL_MS);
    }
  }

  /** Leaves an offline status, or has the broker do so, and disconnects. */
  async close(health: Health): Promise<void> {
    const status = statusOf(this.#config, false, health);
    const said = this.isConnected &&
      await this.#publishStatus(status, AbortSignal.timeout(GOODBYE_MS))
        .then(() => true, () => false);
    await this.client.disconnect({ sendWill: !said });
  }

  async #publishStatus(status: string, signal: AbortSignal): Promise<void> {
    const { id, mqtt } = this.#config;
    const topic = statusTopic(mqtt.prefix, id);
    const options = { qos: 1, retain: true, signal } as const;
    const ack = await this.client.publish(topic, status, options);
    if (!ack.ok) throw new Error(`the broker refused it: ${ack.reason}`);
  }

  #roomOn(topic: string): number {
    const announced = this.client.connack?.properties.maximumPacketSize;
    return Math.min(announced ?? Infinity, LARGEST_PACKET) - PUBLISH_OVERHEAD -
      Buffer.byteLength(topic);
  }

  #topicOf(report: string): string {
    const { id: gateway, mqtt } = this.#config;
    return reportTopic(mqtt.prefix, { gateway, report });
  }
}
