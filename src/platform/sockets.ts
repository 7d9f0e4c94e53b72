import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import type { Dial } from "../mqtt/link/transport.ts";
import type { MqttEnvironment, MqttOptions } from "../mqtt/options.ts";
import { explained } from "./sockets/explain.ts";
import { checkTls } from "./sockets/pem.ts";
import { dialTcp } from "./sockets/tcp.ts";

/** A broker may pack many packets into a frame, so this is far above one. */
const FRAME_BYTES = 16 * 1024 * 1024;

/** This runtime's network. Throws `MqttError` if the `tls` option is wrong. */
export function socketEnvironment(options: MqttOptions): MqttEnvironment {
  // The client has yet to check that `options` is an object.
  const tls = checkTls(options?.tls ?? {});
  const dialTls: Dial = async (broker, signal, onLayer) => {
    const { openSocket, socketTransport } = await import("./sockets/node.ts");
    return socketTransport(await openSocket(broker, tls, signal, onLayer));
  };
  const dialWebSocket: Dial = async (broker, signal, onLayer) => {
    const { openWebSocket } = await import("./sockets/websocket.ts");
    const limit = Math.max(FRAME_BYTES, 2 * (options.maximumPacketSize ?? 0));
    return openWebSocket(broker, tls, limit, signal, onLayer);
  };
  return {
    resolve,
    transports: {
      mqtt: explained(dialTcp),
      mqtts: explained(dialTls),
      ws: explained(dialWebSocket),
      wss: explained(dialWebSocket),
    },
  };
}

async function resolve(host: string): Promise<string[]> {
  // A permission for one name does not cover its addresses, so under one the
  // runtime is left to do the look-up as it connects.
  const mayDialAny =
    Deno.permissions.querySync({ name: "net" }).state === "granted";
  if (isIP(host) || !mayDialAny) return [host];
  try {
    return (await lookup(host, { all: true })).map(({ address }) => address);
  } catch (error) {
    if ((error as { code?: string }).code === "ENOTFOUND") return [];
    throw error;
  }
}
