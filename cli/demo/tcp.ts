import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";

export interface Listener extends Disposable {
  readonly port: number;
  /** Breaks every open connection, and goes on listening. */
  dropConnections(): void;
}

/** Listens on a free loopback port. */
export async function listen(
  onConnection: (socket: Socket) => void,
): Promise<Listener> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    socket.on("error", () => socket.destroy());
    onConnection(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const dropConnections = (): void => {
    for (const socket of sockets) socket.destroy();
  };
  return {
    port: (server.address() as AddressInfo).port,
    dropConnections,
    [Symbol.dispose]() {
      server.close();
      dropConnections();
    },
  };
}
