import type { Clock } from "../clock.ts";
import { type MqttError, toMqttError } from "../error.ts";
import { decode } from "../packets/decode.ts";
import { encode } from "../packets/encode.ts";
import { Framer } from "../packets/framer.ts";
import type { InboundPacket } from "../packets/types.ts";
import type { Transport } from "./transport.ts";
import { type PacketSource, Writer } from "./writer.ts";

const PINGREQ = encode({ cmd: "pingreq" });

// Closing with bytes unread resets the stream, and the broker may then miss
// the DISCONNECT. So it gets this long to close first.
const LINGER_MS = 1000;

/** One network connection, as packets in and out. It ends once, with a reason. */
export class Connection {
  /** Supplies packets once the handshake is over. */
  source: PacketSource | undefined;
  /** When the read now under way began. */
  readingSince: number | undefined;
  readonly #transport: Transport;
  readonly #clock: Clock;
  readonly #framer: Framer;
  readonly #writer: Writer;
  readonly #ending = new AbortController();
  readonly #cancelTimers: (() => void)[] = [];
  #urgent: Uint8Array[] = [];
  #endedBy: MqttError | undefined;
  #closed = false;

  constructor(transport: Transport, maximumPacketSize: number, clock: Clock) {
    this.#transport = transport;
    this.#clock = clock;
    this.#framer = new Framer(maximumPacketSize);
    this.#writer = new Writer(transport, {
      nextPacket: () => this.#urgent.shift() ?? this.source?.nextPacket(),
      written: () => this.#written(),
    }, (cause) => this.close(lost(cause)));
  }

  /** Aborts, with the `MqttError` to blame, when the connection starts to end. */
  get ending(): AbortSignal {
    return this.#ending.signal;
  }

  /** Sends a packet ahead of those of the source. */
  send(packet: Uint8Array): void {
    if (this.ending.aborted) return;
    this.#urgent.push(packet);
    this.#writer.wake();
  }

  ping(): void {
    if (!this.#urgent.includes(PINGREQ)) this.send(PINGREQ);
  }

  /** Says that the source may have more to send. */
  wake(): void {
    this.#writer.wake();
  }

  /** A packet that has already arrived. Throws if it breaks the protocol. */
  poll(): InboundPacket | undefined {
    if (this.#endedBy) throw this.#endedBy;
    const frame = this.#framer.next();
    return frame && decode(frame);
  }

  /** Waits for a packet. Throws as `poll` does, and when the connection ends. */
  async receive(): Promise<InboundPacket> {
    while (true) {
      const packet = this.poll();
      if (packet) return packet;
      await this.#read();
    }
  }

  /** Writes `lastPackets` and nothing else, then closes within `timeoutMs`. */
  leave(error: MqttError, lastPackets: Uint8Array[], timeoutMs: number): void {
    if (this.ending.aborted) return;
    this.#urgent = lastPackets;
    this.#end(error);
    this.#closeAfter(timeoutMs, error);
    this.#writer.wake();
  }

  /** Closes at once. The first reason given is the one that counts. */
  close(error: MqttError): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#urgent = [];
    for (const cancel of this.#cancelTimers) cancel();
    this.#transport.close();
    this.#end(error);
  }

  /** Discards what arrives until the connection is closed, and says why it is. */
  async finish(): Promise<MqttError> {
    while (!this.#closed) await this.#read();
    return this.ending.reason;
  }

  async #read(): Promise<void> {
    this.readingSince = this.#clock.now();
    try {
      const chunk = await this.#transport.read();
      if (chunk) this.#framer.feed(chunk);
      else this.close(lost("the broker closed it"));
    } catch (cause) {
      this.close(lost(cause));
    }
    this.readingSince = undefined;
  }

  #written(): void {
    this.source?.written();
    if (this.ending.aborted && this.#urgent.length === 0) {
      this.#closeAfter(LINGER_MS, this.ending.reason);
    }
  }

  #end(error: MqttError): void {
    this.source = undefined;
    this.#endedBy ??= error;
    this.#ending.abort(error);
  }

  #closeAfter(delayMs: number, error: MqttError): void {
    if (this.#closed) return;
    this.#cancelTimers.push(
      this.#clock.after(delayMs, () => this.close(error)),
    );
  }
}

function lost(cause: unknown): MqttError {
  return toMqttError(cause, "connection_lost", "the connection was lost");
}
