import { MqttError } from "../error.ts";
import { Reader } from "./reader.ts";
import { Reason } from "./reason_codes.ts";

const MAX_HEADER_BYTES = 5;

/** Cuts a byte stream into packets, refusing a large one by its header. */
export class Framer {
  readonly #maximumSize: number;
  readonly #header = new Uint8Array(MAX_HEADER_BYTES);
  #chunk: Uint8Array = new Uint8Array();
  #offset = 0;
  #frame: Uint8Array | undefined;
  #filled = 0;

  constructor(maximumSize: number) {
    this.#maximumSize = maximumSize;
  }

  /** Gives it more bytes. Call only once `next` has returned nothing. */
  feed(chunk: Uint8Array): void {
    this.#chunk = chunk;
    this.#offset = 0;
  }

  /** The next whole packet, if it has arrived. */
  next(): Uint8Array | undefined {
    const frame = this.#frame ??= this.#readHeader();
    if (!frame) return undefined;
    const end = this.#offset + frame.length - this.#filled;
    const part = this.#chunk.subarray(this.#offset, end);
    frame.set(part, this.#filled);
    this.#offset += part.length;
    this.#filled += part.length;
    if (this.#filled < frame.length) return undefined;
    this.#frame = undefined;
    this.#filled = 0;
    return frame;
  }

  #readHeader(): Uint8Array | undefined {
    while (this.#offset < this.#chunk.length) {
      const byte = this.#chunk[this.#offset++]!;
      this.#header[this.#filled++] = byte;
      const isLast = byte < 0x80 || this.#filled === MAX_HEADER_BYTES;
      if (this.#filled > 1 && isLast) return this.#startFrame();
    }
  }

  #startFrame(): Uint8Array {
    const header = this.#header.subarray(0, this.#filled);
    const size = header.length + new Reader(header.subarray(1)).varint();
    if (size > this.#maximumSize) {
      throw new MqttError(
        "packet_too_large",
        `the broker sent a packet of ${size} bytes, but maximumPacketSize is ${this.#maximumSize}`,
        { reasonCode: Reason.packetTooLarge },
      );
    }
    const frame = new Uint8Array(size);
    frame.set(header);
    return frame;
  }
}
