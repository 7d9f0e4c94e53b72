import { Aedes } from "aedes";
import { listen } from "./tcp.ts";

/** An MQTT 5 broker inside this process. */
export async function startBroker(): Promise<
  { url: string } & AsyncDisposable
> {
  const broker = await Aedes.createBroker();
  const listener = await listen((socket) => broker.handle(socket));
  return {
    url: `mqtt://127.0.0.1:${listener.port}`,
    async [Symbol.asyncDispose]() {
      await new Promise<void>((resolve) => broker.close(resolve));
      listener[Symbol.dispose]();
    },
  };
}
