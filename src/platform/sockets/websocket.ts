// The runtime's WebSocket has no back-pressure on reading and no frame limit.
import { once } from "node:events";
// @ts-types="@types/ws"
import WebSocket from "ws";
import { MqttError } from "../../mqtt/error.ts";
import type { BrokerAddress } from "../../mqtt/link/broker_address.ts";
import type { TlsOptions, Transport } from "../../mqtt/link/transport.ts";
import { openSocket } from "./node.ts";
import { PushedTransport } from "./pushed.ts";

/** Opens a WebSocket that takes frames of up to `frameBytes`. */
export async function openWebSocket(
  broker: BrokerAddress,
  tls: TlsOptions,
  frameBytes: number,
  signal: AbortSignal,
  onLayer?: () => void,
): Promise<Transport> {
  const socket = await openSocket(broker, tls, signal, onLayer);
  try {
    const webSocket = new WebSocket(broker.label + broker.query, "mqtt", {
      createConnection: () => socket,
      perMessageDeflate: false,
      maxPayload: frameBytes,
      autoPong: false,
    });
    const transport = toTransport(webSocket, frameBytes);
    await once(webSocket, "open", { signal });
    return transport;
  } catch (cause) {
    socket.destroy();
    throw upgradeFailure(cause as Error & { code?: string }, broker);
  }
}

function upgradeFailure(
  cause: Error & { code?: string },
  { label }: BrokerAddress,
): Error {
  const isHttp = !cause.code?.startsWith("HPE_");
  // Any other code is a failure of the socket underneath.
  if (cause.code && isHttp) return cause;
  const status = /^Unexpected server response: (\d+)/.exec(cause.message)?.[1];
  const reason = status
    ? `it answered HTTP ${status}; check the path and the port`
    : isHttp
    ? cause.message.toLowerCase()
    : "its answer is not HTTP; check the scheme and the port";
  return new MqttError(
    "websocket_failed",
    `${label} did not open a WebSocket for MQTT: ${reason}`,
    { cause },
  );
}

function toTransport(webSocket: WebSocket, frameBytes: number): Transport {
  const transport = new PushedTransport({
    pause: () => webSocket.pause(),
    resume: () => webSocket.resume(),
    send: (bytes, done) => webSocket.send(bytes, done),
    destroy: () => webSocket.terminate(),
  });
  const refuse = (what: string): void =>
    transport.end(new MqttError("websocket_failed", `the broker sent ${what}`));
  webSocket.on("message", (bytes: Uint8Array, isBinary: boolean) => {
    if (isBinary) transport.push(bytes);
    else refuse("a text frame, where MQTT takes only binary ones");
  });
  webSocket.on("error", (error: Error & { code?: string }) => {
    if (error.code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH") {
      refuse(`a frame of over ${frameBytes} bytes`);
    } else if (error.code?.startsWith("WS_")) {
      refuse(`a bad frame: ${error.message}`);
    } else transport.end(error);
  });
  webSocket.on("close", () => transport.end());
  answerPings(webSocket);
  return transport;
}

/** Keeps only the latest ping waiting, so that pongs cannot pile up unsent. */
function answerPings(webSocket: WebSocket): void {
  let waiting: Uint8Array | undefined;
  let sending = false;
  const answer = (): void => {
    const data = waiting;
    waiting = undefined;
    sending = data !== undefined;
    if (data) webSocket.pong(data, true, answer);
  };
  webSocket.on("ping", (data: Uint8Array) => {
    waiting = data;
    if (!sending) answer();
  });
}
