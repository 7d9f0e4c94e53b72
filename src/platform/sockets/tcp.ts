import type { BrokerAddress } from "../../mqtt/link/broker_address.ts";
import type { Transport } from "../../mqtt/link/transport.ts";

const READ_BYTES = 64 * 1024;

/** Opens a TCP stream. */
export async function dialTcp(
  { host, ip = host, port }: BrokerAddress,
  signal: AbortSignal,
): Promise<Transport> {
  const socket = await Deno.connect({ hostname: ip, port, signal });
  try {
    signal.throwIfAborted();
    // The client batches its own writes.
    socket.setNoDelay(true);
  } catch (error) {
    socket.close();
    throw error;
  }
  return toTransport(socket);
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
