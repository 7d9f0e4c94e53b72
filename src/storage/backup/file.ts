// The backup file, as docs/backup.md describes it.
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { MsqlError } from "../../types/error.ts";
import { keyText } from "../keys.ts";
import { KV_LIMITS, type Mutation } from "../kv.ts";
import { isPlainKey } from "./carried.ts";

/** What a backup holds. It is also the file's end record. */
export interface Contents {
  /** Its moment, in milliseconds since 1970. */
  readonly time: number;
  readonly tables: number;
  readonly rows: number;
}

const MAGIC = Buffer.from("msql backup\n");
const VERSION = 1;

const END = 0;
const SET = 1;
const DELETE = 2;

/** A checksum, a kind, and the lengths of a key and a value. */
const FRAME_BYTES = 4 + 1 + 4 + 4;
/** JSON spells a byte with up to six. */
const MAX_KEY_BYTES = 6 * KV_LIMITS.keyBytes;

export class BackupWriter {
  /** Each checksum goes on from the last, so no record can be lost or moved. */
  #checksum = 0;

  header(): Uint8Array {
    return Buffer.concat([MAGIC, Buffer.of(VERSION)]);
  }

  write({ key, value }: Mutation): Uint8Array {
    return this.#record(value ? SET : DELETE, keyText(key), value ?? "");
  }

  end(contents: Contents): Uint8Array {
    return this.#record(END, "", JSON.stringify(contents));
  }

  #record(kind: number, key: string, value: Uint8Array | string): Uint8Array {
    const parts = [Buffer.from(key), Buffer.from(value)] as const;
    const record = Buffer.concat([Buffer.alloc(FRAME_BYTES), ...parts]);
    record[4] = kind;
    record.writeUInt32LE(parts[0].length, 5);
    record.writeUInt32LE(parts[1].length, 9);
    this.#checksum = crc32(record.subarray(4), this.#checksum);
    record.writeUInt32LE(this.#checksum);
    return record;
  }
}

export class BackupReader {
  readonly #source: AsyncIterator<Uint8Array>;
  #held: Buffer = Buffer.alloc(0);
  #offset = 0;
  #checksum = 0;

  private constructor(source: AsyncIterable<Uint8Array>) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** Reads the header, and refuses what is no backup that it can read. */
  static async open(source: AsyncIterable<Uint8Array>): Promise<BackupReader> {
    const reader = new BackupReader(source), length = MAGIC.length + 1;
    const header = await reader.#has(length) && await reader.#take(length);
    if (!header || !MAGIC.equals(header.subarray(0, -1))) {
      throw new MsqlError("unsupported_format", "this is not an msql backup", {
        hint: "give a file that msql backup wrote",
      });
    }
    const version = header.at(-1);
    if (version === VERSION) return reader;
    throw new MsqlError(
      "unsupported_format",
      `the backup has format ${version}, but this msql reads only format ${VERSION}`,
      { hint: "upgrade msql" },
    );
  }

  /** The next write, or the end record once the whole file is known to be sound. */
  async next(): Promise<Mutation | Contents> {
    const at = this.#offset, frame = await this.#take(FRAME_BYTES);
    const keyBytes = frame.readUInt32LE(5), valueBytes = frame.readUInt32LE(9);
    const fault = (): MsqlError => unsound(`is damaged at byte ${at}`);
    if (keyBytes > MAX_KEY_BYTES || valueBytes > KV_LIMITS.valueBytes) {
      throw fault();
    }
    const body = await this.#take(keyBytes + valueBytes);
    const whole = Buffer.concat([frame.subarray(4), body]);
    this.#checksum = crc32(whole, this.#checksum);
    if (this.#checksum !== frame.readUInt32LE()) throw fault();
    if (frame[4] === END) {
      if (await this.#has(1)) throw unsound("goes on past its end");
      return JSON.parse(body.toString());
    }
    const key: unknown = JSON.parse(body.toString("utf8", 0, keyBytes));
    if (!isPlainKey(key)) throw fault();
    const value = new Uint8Array(body.subarray(keyBytes));
    return { key, value: frame[4] === DELETE ? null : value };
  }

  async #has(length: number): Promise<boolean> {
    while (this.#held.length < length) {
      const { done, value } = await this.#source.next();
      if (done) return false;
      this.#held = Buffer.concat([this.#held, value]);
    }
    return true;
  }

  async #take(length: number): Promise<Buffer> {
    if (!await this.#has(length)) {
      throw unsound(`is cut short at byte ${this.#offset + this.#held.length}`);
    }
    const bytes = this.#held.subarray(0, length);
    this.#held = this.#held.subarray(length);
    this.#offset += length;
    return bytes;
  }
}

function unsound(fault: string): MsqlError {
  return new MsqlError("corrupt_data", `the backup ${fault}`, {
    hint: "use another copy of it",
  });
}
