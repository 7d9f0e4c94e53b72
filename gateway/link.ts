import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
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
import type { OtherBroker } from "./config/inputs.ts";
import type { Uplink } from "./outbox/lane.ts";

// The fixed header, the topic's length, the packet id and no properties.
const PUBLISH_OVERHEAD = 10;
const GZIP = { userProperties: [["content-encoding", "gzip"]] } as const;
const GZIP_OVERHEAD = 25;
// The length of the properties, and the head of Correlation Data.
const CORRELATION_OVERHEAD = 6;
const NO_MATCHING_SUBSCRIBERS = 0x10;
const STATUS_INTERVAL_MS = 1000;
const GOODBYE_MS = 1000;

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
    this.client = new MqttClient({ ...optionsOf(config), ...receiving });
    logLinkChanges(this.client, log);
  }

  /** Throws what the client would object to, without connecting. */
  static check(config: Config): void {
    checkOptions(config, optionsOf(config), ["mqtt"], "brokers");
    for (const [index, input] of config.inputs.entries()) {
      if (input.kind !== "topic" || !input.broker) continue;
      const options = otherBrokerOptions(config, input.broker);
      checkOptions(config, options, ["input", index], "broker");
    }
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

/** For a connection that only takes readings. */
export function otherBrokerOptions(
  config: Config,
  { name, address, username, password, tls }: OtherBroker,
): MqttOptions {
  const uplink = optionsOf(config);
  // It may be the uplink's broker after all, or be named twice in two ways.
  const suffix = createHash("sha256").update(name).digest("hex").slice(0, 6);
  const clientId = `${uplink.clientId}-${suffix}`;
  const access = { brokers: [address], clientId, username, password, tls };
  return { ...uplink, ...access, will: undefined };
}

function checkOptions(
  { source }: Config,
  options: MqttOptions,
  section: readonly [string] | readonly [string, number],
  addressKey: string,
): void {
  try {
    new MqttClient(options).cancel();
  } catch (error) {
    if (!(error instanceof MqttError)) throw error;
    const key = /^(?:tls\.)?(username|password|ca|cert|key)\b/
      .exec(error.message)?.[1];
    const message = error.message.replace(/^tls\./, `${section[0]}.`);
    throw source.fault([...section, key ?? addressKey], message);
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

function statusOf(config: Config, online: boolean, health?: Health): string {
  const [gateway, remote] = [config.id, config.remote !== undefined];
  const { version } = manifest;
  const status: Status = { gateway, online, version, remote, ...health };
  return JSON.stringify(status);
}
