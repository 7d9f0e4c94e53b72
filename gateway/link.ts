import { Buffer } from "node:buffer";
import { once } from "node:events";
import manifest from "../deno.json" with { type: "json" };
import { MqttClient, MqttError, type MqttOptions } from "../src/mqtt/mod.ts";
import { logLinkChanges } from "../src/platform/link_log.ts";
import type { Log } from "../src/platform/log.ts";
import { keepTrying } from "../src/platform/retry.ts";
import { LARGEST_PACKET } from "../src/protocol/payload.ts";
import type { Health, Status } from "../src/protocol/status.ts";
import { reportTopic, statusTopic } from "../src/protocol/topics.ts";
import { Bell } from "./bell.ts";
import type { Config } from "./config/config.ts";
import type { Uplink } from "./outbox/lane.ts";

// The fixed header, the topic's length, the packet id and no properties.
const PUBLISH_OVERHEAD = 10;
const NO_MATCHING_SUBSCRIBERS = 0x10;
const STATUS_INTERVAL_MS = 1000;
const GOODBYE_MS = 1000;

/** The gateway's connection to its broker. */
export class Link implements Uplink {
  readonly #config: Config;
  readonly #log: Log;
  readonly #client: MqttClient;

  /** Starts to connect, and never gives up. */
  constructor(config: Config, log: Log) {
    this.#config = config;
    this.#log = log;
    this.#client = new MqttClient(optionsOf(config));
    logLinkChanges(this.#client, log);
  }

  /** Throws what the client would object to, without connecting. */
  static check(config: Config): void {
    try {
      new MqttClient(optionsOf(config)).cancel();
    } catch (error) {
      if (!(error instanceof MqttError)) throw error;
      const message = error.message.replace(/^tls\./, "mqtt.");
      const key = /^(?:mqtt\.)?(username|password|ca|cert|key)\b/.exec(message);
      throw config.source.fault(["mqtt", key?.[1] ?? "brokers"], message);
    }
  }

  get isConnected(): boolean {
    return this.#client.state === "connected";
  }

  async whenConnected(signal: AbortSignal): Promise<void> {
    while (!this.isConnected && !signal.aborted) {
      await once(this.#client, "state", { signal }).catch(() => {});
    }
  }

  payloadLimit(report: string): number {
    const announced = this.#client.connack?.properties.maximumPacketSize;
    return Math.min(announced ?? Infinity, LARGEST_PACKET) - PUBLISH_OVERHEAD -
      Buffer.byteLength(this.#topicOf(report));
  }

  async deliver(report: string, payload: Uint8Array): Promise<void> {
    const topic = this.#topicOf(report);
    const ack = await this.#client.publish(topic, payload, { qos: 1 });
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
    this.#client.addEventListener("state", () => {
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
    await this.#client.disconnect({ sendWill: !said });
  }

  async #publishStatus(status: string, signal: AbortSignal): Promise<void> {
    const { id, mqtt } = this.#config;
    const topic = statusTopic(mqtt.prefix, id);
    const options = { qos: 1, retain: true, signal } as const;
    const ack = await this.#client.publish(topic, status, options);
    if (!ack.ok) throw new Error(`the broker refused it: ${ack.reason}`);
  }

  #topicOf(report: string): string {
    const { id: gateway, mqtt } = this.#config;
    return reportTopic(mqtt.prefix, { gateway, report });
  }
}

function optionsOf(config: Config): MqttOptions {
  const { id, mqtt } = config;
  return {
    brokers: mqtt.brokers,
    clientId: `${mqtt.prefix.replaceAll("/", "-")}-${id}`,
    username: mqtt.username,
    password: mqtt.password,
    tls: mqtt.tls,
    keepAlive: mqtt.keepAliveSeconds,
    cleanStart: true,
    retryDenied: true,
    disconnectTimeoutMs: GOODBYE_MS,
    will: {
      topic: statusTopic(mqtt.prefix, id),
      payload: statusOf(config, false),
      qos: 1,
      retain: true,
    },
  };
}

function statusOf({ id }: Config, online: boolean, health?: Health): string {
  const { version } = manifest;
  const status: Status = { gateway: id, online, version, ...health };
  return JSON.stringify(status);
}
