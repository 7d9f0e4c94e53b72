import { Buffer } from "node:buffer";
import { generate, parser } from "mqtt-packet";
import { PortableClient } from "../../../src/mqtt/client.ts";
import { assert } from "../../support/assert.ts";
import { settle, SimulatedClock } from "./simulated_clock.ts";

export const encode = (packet) => generate(packet, { protocolVersion: 5 });
export const text = (bytes) => new TextDecoder().decode(bytes);

/** The broker's end of one connection. It does only what a test tells it to. */
class Link {
  /** "ok", "fail" or "hang". */
  writeMode = "ok";
  writes = 0;
  closed = false;
  #packets = [];
  #parser = parser({ protocolVersion: 5 });
  #chunks = [];
  #readBuffer = new Uint8Array();
  #changed = Promise.withResolvers();
  #closing = Promise.withResolvers();

  constructor(host, openedAt) {
    this.host = host;
    this.openedAt = openedAt;
    this.#parser.on("packet", (packet) => this.#packets.push(packet));
  }

  transport = {
    read: async () => {
      // A real transport reuses its buffer, so the client must have copied it.
      this.#readBuffer.fill(0xee);
      while (!this.closed && this.#chunks.length === 0) {
        await this.#changed.promise;
      }
      if (this.closed) throw new Error("closed");
      const chunk = this.#chunks.shift();
      return chunk && (this.#readBuffer = chunk);
    },
    write: async (bytes) => {
      this.writes++;
      if (this.closed || this.writeMode === "fail") {
        throw new Error("broken pipe");
      }
      this.#parser.parse(Buffer.from(bytes));
      if (this.writeMode === "hang") {
        await this.#closing.promise;
        throw new Error("closed");
      }
    },
    close: () => {
      this.closed = true;
      this.#closing.resolve();
      this.#wake();
    },
  };

  get unreadChunks() {
    return this.#chunks.length;
  }

  /** The packets that the client has written since the last call. */
  async take() {
    await settle();
    return this.#packets.splice(0);
  }

  /** The same, as short lines such as `publish a dup`. */
  async lines() {
    return (await this.take()).map(summarize);
  }

  /** Sends packets, or arrays of bytes, each as a read of its own. */
  async send(...packets) {
    for (const packet of packets) {
      this.#chunks.push(new Uint8Array(packet.cmd ? encode(packet) : packet));
    }
    this.#wake();
    await settle();
  }

  /** Takes the CONNECT, answers it, and returns it. */
  async connack(fields = {}) {
    const [connect, ...early] = await this.take();
    assert.equal(connect.cmd, "connect");
    assert.deepEqual(early, []);
    await this.send({ cmd: "connack", reasonCode: 0, ...fields });
    return connect;
  }

  /** Takes what the client has written, grants all of it, and returns it. */
  async grant() {
    const packets = await this.take();
    await this.send(...packets.map(grantFor).filter(Boolean));
    return packets;
  }

  /** Sends a packet with each byte as a read of its own. */
  trickle(packet) {
    return this.send(...[...encode(packet)].map((byte) => [byte]));
  }

  async hangUp() {
    this.#chunks.push(null);
    this.#wake();
    await settle();
  }

  #wake() {
    this.#changed.resolve();
    this.#changed = Promise.withResolvers();
  }
}

/** A PUBACK, PUBREC, PUBREL or PUBCOMP. */
export function ack(cmd, messageId, reasonCode = 0, properties = undefined) {
  return { cmd, messageId, reasonCode, properties };
}

export function grantFor(
  { cmd, messageId, qos, subscriptions, unsubscriptions },
) {
  if (cmd === "pingreq") return { cmd: "pingresp" };
  const step = cmd === "publish"
    ? [undefined, "puback", "pubrec"][qos]
    : { pubrec: "pubrel", pubrel: "pubcomp" }[cmd];
  if (step) return ack(step, messageId);
  if (cmd === "subscribe") {
    return {
      cmd: "suback",
      messageId,
      granted: subscriptions.map((s) => s.qos),
    };
  }
  if (cmd === "unsubscribe") {
    return {
      cmd: "unsuback",
      messageId,
      granted: unsubscriptions.map(() => 0),
    };
  }
}

export function summarize(packet) {
  const { messageId, reasonCode } = packet;
  const step = () =>
    reasonCode ? `${messageId} 0x${reasonCode.toString(16)}` : messageId;
  const details = {
    publish: () => `${packet.topic}${packet.dup ? " dup" : ""}`,
    subscribe: () => packet.subscriptions.map(({ topic }) => topic).join(),
    unsubscribe: () => packet.unsubscriptions.join(),
    puback: step,
    pubrec: step,
    pubrel: step,
    pubcomp: step,
    auth: () => `0x${reasonCode.toString(16)}`,
    disconnect: () => `0x${reasonCode.toString(16)}`,
  }[packet.cmd]?.();
  return details ? `${packet.cmd} ${details}` : packet.cmd;
}

/** A PUBLISH from the broker: QoS 1 if it has an identifier. */
export function message(topic, messageId, fields = {}) {
  const qos = messageId ? 1 : 0;
  return { cmd: "publish", topic, payload: "", qos, messageId, ...fields };
}

/** Shows a promise's outcome so far: "pending", "resolved" or an error code. */
export function track(promise) {
  const call = { outcome: "pending" };
  promise.then(
    (value) => Object.assign(call, { outcome: "resolved", value }),
    (error) => Object.assign(call, { outcome: error.code, error }),
  );
  return call;
}

/**
 * A client on simulated time and scripted links. The host `down` refuses
 * connections and `mute` never completes one. Others open once `opened`
 * resolves, if given. Disposal checks for leaks.
 */
export async function simulate(
  options = {},
  random = () => 0.5,
  opened = undefined,
) {
  const clock = new SimulatedClock();
  const links = [];
  const dials = [];
  const dial = ({ host }, signal) =>
    new Promise((resolve, reject) => {
      dials.push(`${host}@${clock.now()}`);
      if (host === "down") return reject(new Error("connection refused"));
      if (host === "mute") return signal.onabort = () => reject(signal.reason);
      links.push(new Link(host, clock.now()));
      const { transport } = links.at(-1);
      resolve(opened?.then(() => transport) ?? transport);
    });
  const client = new PortableClient(
    { brokers: ["a"], clientId: "test", ...options },
    { transports: { mqtt: dial }, clock, random },
  );
  const states = [];
  const warnings = [];
  client.addEventListener("state", () => states.push(client.state));
  client.addEventListener(
    "warning",
    () => warnings.push(client.lastWarning.code),
  );
  await settle();
  return {
    client,
    clock,
    links,
    dials,
    states,
    warnings,
    get link() {
      return links.at(-1);
    },
    /** Ends the link, waits out the backoff, and accepts the next one. */
    async reconnect(connack = { sessionPresent: true }) {
      const old = this.link;
      await old.hangUp();
      while (this.link === old) await clock.advance(500);
      return this.link.connack(connack);
    },
    async [Symbol.asyncDispose]() {
      client.cancel();
      await client.disconnect();
      assert.equal(clock.pendingTimers, 0, "a timer is left");
      assert.ok(links.every((link) => link.closed), "a link is left open");
    },
  };
}

/** The same, with the first connection accepted. */
export async function connected(options, properties) {
  const simulation = await simulate(options);
  await simulation.link.connack({ properties });
  return simulation;
}

/** The next `count` messages of a client. */
export async function read(client, count) {
  const messages = [];
  const signal = AbortSignal.timeout(30_000);
  for await (const received of client.messages({ signal })) {
    if (messages.push(received) === count) break;
  }
  return messages;
}
