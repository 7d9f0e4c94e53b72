/** The widest field that one unaligned 32-bit load always holds whole. */
export const MAX_FIELD_BITS = 24;

/** How far such a load may reach past the last field. */
export const READ_SLACK = 3;

/** A growing little-endian buffer. */
export class ByteWriter {
  #bytes = new Uint8Array(256);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  byte(value: number): void {
    const at = this.#claim(1);
    this.#bytes[at] = value;
  }

  bytes(values: Uint8Array): void {
    const at = this.#claim(values.length);
    this.#bytes.set(values, at);
  }

  /** Any safe integer: a sign and 6 bits, then 7 bits a byte. */
  integer(value: number): void {
    let rest = Math.abs(value);
    let byte = (rest % 64) * 2 + (value < 0 ? 1 : 0);
    rest = Math.floor(rest / 64);
    for (; rest > 0; rest = Math.floor(rest / 128)) {
      this.byte(byte | 128);
      byte = rest % 128;
    }
    this.byte(byte);
  }

  float32(value: number): void {
    const at = this.#claim(4);
    this.#view.setFloat32(at, value, true);
  }

  float64(value: number): void {
    const at = this.#claim(8);
    this.#view.setFloat64(at, value, true);
  }

  /** Packs the first `count` fields, each of `width` bits. */
  fields(fields: Int32Array, count: number, width: number): void {
    let at = this.#claim(Math.ceil(count * width / 8));
    const bytes = this.#bytes;
    let held = 0;
    let heldBits = 0;
    for (let i = 0; i < count; i++) {
      held |= fields[i]! << heldBits;
      for (heldBits += width; heldBits >= 8; heldBits -= 8) {
        bytes[at++] = held;
        held >>>= 8;
      }
    }
    if (heldBits > 0) bytes[at] = held;
  }

  /** What was written since the last call, valid until the next write. */
  take(): Uint8Array {
    const written = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return written;
  }

  #claim(count: number): number {
    const at = this.#length;
    this.#length += count;
    if (this.#length > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(this.#length, at * 2));
      grown.set(this.#bytes.subarray(0, at));
      this.#bytes = grown;
      this.#view = new DataView(grown.buffer);
    }
    return at;
  }
}

/** Reads what a `ByteWriter` wrote, once a checksum has vouched for it. */
export class ByteReader {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  byte(): number {
    return this.#view.getUint8(this.#at++);
  }

  bytes(count: number): Uint8Array {
    return this.#bytes.subarray(this.#at, this.#at += count);
  }

  integer(): number {
    const first = this.byte();
    let magnitude = (first & 127) >> 1;
    for (let byte = first, scale = 64; byte > 127; scale *= 128) {
      byte = this.byte();
      magnitude += (byte & 127) * scale;
    }
    return first & 1 ? -magnitude : magnitude;
  }

  float32(): number {
    return this.#view.getFloat32((this.#at += 4) - 4, true);
  }

  float64(): number {
    return this.#view.getFloat64((this.#at += 8) - 8, true);
  }

  fields(fields: Int32Array, count: number, width: number): void {
    if (width === 0) return void fields.fill(0, 0, count);
    const view = this.#view;
    const start = this.#at;
    const mask = (1 << width) - 1;
    for (let i = 0, bit = 0; i < count; i++, bit += width) {
      fields[i] = (view.getInt32(start + (bit >> 3), true) >> (bit & 7)) & mask;
    }
    this.#at += Math.ceil(count * width / 8);
  }
}
