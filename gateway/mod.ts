/**
 * The gateway: it stores readings, runs reports on them, and sends the results
 * over MQTT 5 from a durable outbox.
 *
 * ```ts ignore
 * const gateway = await startGateway("gateway.toml");
 * await gateway.stop();
 * ```
 *
 * @module
 */
export type { Log, LogFields } from "../src/platform/log.ts";
export { type Gateway, type GatewayOptions, startGateway } from "./gateway.ts";
