import type { BrokerAddress } from "../mqtt/link/broker_address.ts";
import type { Transport } from "../mqtt/link/transport.ts";

const READ_BYTES = 64 * 1024;

/** Opens a TCP stream. The runtime tries every address that the name has. */
export async function dialTcp(
  broker: BrokerAddress,
  signal: AbortSignal,
): Promise<Transport> {
  const socket = await connect(broker, signal);
  try {
    // The client batches its own writes.
    socket.setNoDelay(true);
  } catch (error) {
    socket.close();
    throw error;
  }
  return toTransport(socket);
}

/** Rejects on abort without waiting for a name lookup, which may hang. */
function connect(
  { host, port }: BrokerAddress,
  signal: AbortSignal,
): Promise<Deno.TcpConn> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(signal.reason);
    signal.addEventListener("abort", giveUp);
    Deno.connect({ hostname: host, port, signal })
      .then((socket) => signal.aborted ? socket.close() : resolve(socket))
      .catch(reject)
      .finally(() => signal.removeEventListener("abort", giveUp));
  });
}

function toTransport(socket: Deno.Conn): Transport {
  const buffer = new Uint8Array(READ_BYTES);
  let closed = false;
  return {
    async read(): Promise<Uint8Array | null> {
      const length = await socket.read(buffer);
      return length === null ? null : buffer.subarray(0, length);
    },
    async write(bytes): Promise<void> {
      for (let offset = 0; offset < bytes.length;) {
        offset += await socket.write(bytes.subarray(offset));
      }
    },
    close(): void {
      if (!closed) socket.close();
      closed = true;
    },
  };
}
