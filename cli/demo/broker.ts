import { Aedes } from "aedes";
import { listen } from "./tcp.ts";

/** An MQTT 5 broker inside this process. */
export async function startBroker(): Promise<
  { url: string; port: number } & AsyncDisposable
> {
  const broker = await Aedes.createBroker();
  const listener = await listen((socket) => {
    // aedes stalls unless one read() returns all that is buffered, and this
    // runtime's returns one chunk.
    const read = socket.read.bind(socket);
    socket.read = (size) => read(size ?? (socket.readableLength || undefined));
    broker.handle(socket);
  });
  return {
    url: `mqtt://127.0.0.1:${listener.port}`,
    port: listener.port,
    async [Symbol.asyncDispose]() {
      await new Promise<void>((resolve) => broker.close(resolve));
      listener[Symbol.dispose]();
    },
  };
}
