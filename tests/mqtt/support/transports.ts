import { createServer as createHttpServer } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import { createServer as createTlsServer } from "node:tls";
import { createWebSocketStream, WebSocketServer } from "ws";
import { MqttClient } from "../../../src/mqtt/mod.ts";
import { certificates, hasOpenssl } from "../../support/certificates.ts";
import { freePort, startMosquitto } from "../../support/mosquitto.ts";
import { waitFor } from "../../support/wait.ts";
import { listen } from "./cutting_proxy.ts";

export const SCHEMES = ["mqtt", "mqtts", "ws", "wss"];
export const isSecure = (scheme) => ["mqtts", "wss"].includes(scheme);
export const isWebSocket = (scheme) => scheme.startsWith("ws");
export const lacksCertificates = (scheme) => isSecure(scheme) && !hasOpenssl;

/** The address of a loopback port, and the `tls` option that trusts it. */
export async function endpoint(scheme, port) {
  return {
    port,
    url: `${scheme}://127.0.0.1:${port}${isWebSocket(scheme) ? "/mqtt" : ""}`,
    tls: isSecure(scheme) ? { ca: (await certificates()).ca.cert } : undefined,
  };
}

/** A client that retries at once. */
export const open = ({ url, tls }, options) =>
  new MqttClient({
    brokers: [url],
    tls,
    backoff: { initialMs: 10, maxMs: 20 },
    ...options,
  });

export const online = (client) =>
  waitFor("a connection", () => client.state === "connected");

/** Why the first attempt fails. */
export async function failureOf(target, options) {
  await using client = open(target, options);
  return await waitFor("a failure", () => client.lastError);
}

/** A server that hands each connection over as a byte stream. */
export async function serve(scheme, onStream, tlsOptions = {}) {
  const { cert, key } = isSecure(scheme) ? (await certificates()).server : {};
  const secure = { cert, key, ...tlsOptions };
  const accept = (stream, ...more) =>
    onStream(stream.on("error", () => {}), ...more);
  const server = {
    mqtts: () => createTlsServer(secure, accept),
    ws: () => createHttpServer(),
    wss: () => createHttpsServer(secure),
  }[scheme]?.();
  if (isWebSocket(scheme)) {
    new WebSocketServer({ server }).on(
      "connection",
      (socket, request) =>
        accept(createWebSocketStream(socket), socket, request),
    );
  }
  const listener = await listen(server ? () => {} : accept, server);
  return Object.assign(listener, await endpoint(scheme, listener.port));
}

/**
 * Mosquitto with a listener for `scheme`, beside the plain one at `plainPort`.
 * `identity` names its certificate, and `lines` go with that listener.
 */
export async function mosquittoOn(
  scheme,
  { identity = "server", lines = [], users } = {},
) {
  const port = freePort();
  const config = [`listener ${port} 127.0.0.1`, ...lines];
  if (isWebSocket(scheme)) {
    config.push("protocol websockets", "socket_domain ipv4");
  }
  if (isSecure(scheme)) {
    const { ca, [identity]: { certFile, keyFile } } = await certificates();
    config.push(
      `cafile ${ca.certFile}`,
      `certfile ${certFile}`,
      `keyfile ${keyFile}`,
    );
  }
  const broker = await startMosquitto({ config, users });
  return { ...broker, plainPort: broker.port, ...await endpoint(scheme, port) };
}
