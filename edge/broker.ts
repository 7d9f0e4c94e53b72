import type { MqttOptions } from "../src/mqtt/mod.ts";

/** How to reach the gateways' MQTT 5 broker. */
export interface Broker
  extends Pick<MqttOptions, "brokers" | "username" | "password" | "tls"> {
  /** The start of the gateways' topics. The default is `msql`. */
  readonly prefix?: string;
}
