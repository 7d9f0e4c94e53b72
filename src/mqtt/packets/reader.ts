import { malformedPacket } from "./reason_codes.ts";

// A leading U+FEFF is part of an MQTT string (§1.5.4).
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Reads MQTT's data types (§1.5) strictly. What it returns is a copy. */
export class Reader {
  readonly #bytes: Uint8Array;
  #offset = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return this.#bytes.length - this.#offset;
  }

  /** Moves past `length` bytes, and returns where they start. */
  skip(length: number): number {
    if (length > this.remaining) throw malformedPacket("it ends too soon");
    this.#offset += length;
    return this.#offset - length;
  }

  uint8(): number {
    return this.#bytes[this.skip(1)]!;
  }

  uint16(): number {
    return this.uint8() * 0x100 + this.uint8();
  }

  uint32(): number {
    return this.uint16() * 0x10000 + this.uint16();
  }

  varint(): number {
    for (let value = 0, shift = 0; shift < 28; shift += 7) {
      const byte = this.uint8();
      value |= (byte & 0x7f) << shift;
      if (byte === 0 && shift > 0) throw malformedPacket("a number is padded");
      if (byte < 0x80) return value;
    }
    throw malformedPacket("a number is over four bytes long");
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(this.#view(length));
  }

  string(): string {
    const bytes = this.#view(this.uint16());
    if (bytes.includes(0)) throw malformedPacket("a string holds U+0000");
    try {
      return decoder.decode(bytes);
    } catch {
      throw malformedPacket("a string is not UTF-8");
    }
  }

  #view(length: number): Uint8Array {
    const start = this.skip(length);
    return this.#bytes.subarray(start, start + length);
  }
}
