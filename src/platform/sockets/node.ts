// Deno's own TLS cannot both present a certificate and name the server apart
// from its address, nor be aborted in mid-handshake. That of node:tls can.
import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import { Duplex } from "node:stream";
import { connect as connectTls } from "node:tls";
import { type BrokerAddress, usesTls } from "../../mqtt/link/broker_address.ts";
import type { TlsOptions, Transport } from "../../mqtt/link/transport.ts";
import { PushedTransport } from "./pushed.ts";

/** Connects, through TLS if the scheme asks for it. */
export async function openSocket(
  broker: BrokerAddress,
  { ca, cert, key, serverName = broker.host }: TlsOptions,
  signal: AbortSignal,
  onLayer?: () => void,
): Promise<Socket> {
  signal.throwIfAborted();
  const { host, ip = host, port } = broker;
  const plain = connect({ host: ip, port, noDelay: true });
  await reach(plain, "connect", signal);
  onLayer?.();
  if (!usesTls(broker)) return plain;
  try {
    const secure = connectTls({
      socket: relay(plain),
      host: serverName,
      // SNI takes no IP address.
      servername: isIP(serverName) ? undefined : serverName,
      rejectUnauthorized: true,
      ca,
      cert,
      key,
    });
    secure.on("pause", () => plain.pause());
    secure.on("resume", () => plain.resume());
    secure.on("close", () => plain.destroy());
    plain.on("error", (error) => secure.destroy(error));
    await reach(secure, "secureConnect", signal);
    onLayer?.();
    return secure;
  } catch (error) {
    plain.destroy();
    throw error;
  }
}

/**
 * In Deno 2.9 a paused TLS socket goes on reading, without limit, from a socket
 * that it has taken over. Behind this relay the socket can still be paused.
 */
function relay(plain: Socket): Duplex {
  const stream = new Duplex({
    read(): void {},
    write: (bytes, _encoding, done) => void plain.write(bytes, done),
    final: (done) => void plain.end(done),
  });
  plain.on("data", (bytes) => stream.push(bytes));
  plain.on("end", () => stream.push(null));
  return stream.on("error", () => {});
}

async function reach(
  socket: Socket,
  event: string,
  signal: AbortSignal,
): Promise<void> {
  // An error that nobody listens for would end the process.
  socket.on("error", () => {});
  try {
    await once(socket, event, { signal });
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

export function socketTransport(socket: Socket): Transport {
  const transport = new PushedTransport({
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    send: (bytes, done) => socket.write(bytes, done),
    destroy: () => socket.destroy(),
  });
  socket.on("data", (bytes: Uint8Array) => transport.push(bytes));
  socket.on("error", (error) => transport.end(error));
  socket.on("end", () => transport.end());
  socket.on("close", () => transport.end());
  return transport;
}
