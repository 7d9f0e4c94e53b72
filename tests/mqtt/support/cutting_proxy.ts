import { connect, createServer } from "node:net";

/** Listens on a free loopback port. `sockets` holds those still open. */
export async function listen(
  onSocket,
  server = createServer({ noDelay: true }),
) {
  const sockets = new Set();
  server.on("connection", (socket) => {
    sockets.add(socket);
    socket.on("error", () => {});
    socket.on("close", () => sockets.delete(socket));
    onSocket(socket);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  return {
    port,
    sockets,
    url: `mqtt://127.0.0.1:${port}`,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/**
 * Relays to `port`, cutting each connection after `budget` bytes. A function
 * may give each its own `{ bytes, mute }`: a muted one stays open, and silent.
 */
export async function cuttingProxy(port, budget) {
  const faults = { cuts: 0, mutes: 0 };
  const proxy = await listen((near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    const { bytes, mute } = budget.call?.() ?? { bytes: budget };
    let left = bytes;
    far.on("error", () => {});
    for (const [from, to] of [[near, far], [far, near]]) {
      from.on("data", (chunk) => {
        if (left <= 0) return;
        to.write(chunk.subarray(0, left));
        left -= chunk.length;
        if (left > 0) return;
        faults[mute ? "mutes" : "cuts"]++;
        if (!mute) from.destroy();
      });
      from.on("close", () => to.destroy());
    }
  });
  return Object.assign(proxy, { faults });
}
