// How a gateway presents itself to each of its brokers.
import { createHash } from "node:crypto";
import manifest from "../deno.json" with { type: "json" };
import { MqttClient, MqttError, type MqttOptions } from "../src/mqtt/mod.ts";
import type { Health, Status } from "../src/protocol/status.ts";
import { statusTopic } from "../src/protocol/topics.ts";
import type { Config } from "./config/config.ts";
import type { OtherBroker } from "./config/inputs.ts";

export const GOODBYE_MS = 1000;

/** Throws what a client would object to, without connecting. */
export function checkBrokers(config: Config): void {
  checkOptions(config, uplinkOptions(config), ["mqtt"], "brokers");
  for (const [index, input] of config.inputs.entries()) {
    if (input.kind !== "topic" || !input.broker) continue;
    const options = otherBrokerOptions(config, input.broker);
    checkOptions(config, options, ["input", index], "broker");
  }
}

/** For a connection that only takes readings. */
export function otherBrokerOptions(
  config: Config,
  { name, address, username, password, tls }: OtherBroker,
): MqttOptions {
  const uplink = uplinkOptions(config);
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

export function uplinkOptions(config: Config): MqttOptions {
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

export function statusOf(
  config: Config,
  online: boolean,
  health?: Health,
): string {
  const [gateway, remote] = [config.id, config.remote !== undefined];
  const { version } = manifest;
  const status: Status = { gateway, online, version, remote, ...health };
  return JSON.stringify(status);
}
