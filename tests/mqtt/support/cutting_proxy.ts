import { connect, createServer } from "node:net";

/** Listens on a free loopback port. */
export async function listen(onSocket) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    onSocket(socket);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  return {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Relays to `port`, cutting each connection after `budget` bytes. */
export function cuttingProxy(port, budget) {
  return listen((near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    let left = budget;
    for (const [from, to] of [[near, far], [far, near]]) {
      from.on("data", (bytes) => {
        to.write(bytes.subarray(0, Math.max(left, 0)));
        left -= bytes.length;
        if (left <= 0) from.destroy();
      });
      from.on("error", () => {});
      from.on("close", () => to.destroy());
    }
  });
}
