import { connect } from "node:net";
import type { BrokerAddress } from "../../src/mqtt/link/broker_address.ts";
import { listen } from "./tcp.ts";

/** A way to the broker that can be cut, as a vehicle's is in a tunnel. */
export interface Link extends Disposable {
  /** The broker's URL by way of this link. */
  readonly url: string;
  cut(): void;
  restore(): void;
}

export async function openLink(broker: BrokerAddress): Promise<Link> {
  const { host, port, username = "", password = "" } = broker;
  let up = true;
  const listener = await listen((near) => {
    if (!up) return void near.destroy();
    const far = connect({ host, port, noDelay: true });
    far.on("error", () => near.destroy());
    near.on("close", () => far.destroy());
    near.pipe(far).pipe(near);
  });
  const url = new URL(`mqtt://127.0.0.1:${listener.port}`);
  url.username = encodeURIComponent(username);
  url.password = encodeURIComponent(password);
  return {
    url: url.href,
    cut() {
      up = false;
      listener.dropConnections();
    },
    restore() {
      up = true;
    },
    [Symbol.dispose]: listener[Symbol.dispose],
  };
}
