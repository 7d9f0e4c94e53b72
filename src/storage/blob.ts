import { type BlobRef, keyText, partKey } from "./keys.ts";
import { type Key, KV_LIMITS, type KvStore } from "./kv.ts";

const PART_BYTES = KV_LIMITS.valueBytes;

/** A place in a blob. Part `n` begins at offset `n * 65536`, even after a short part. */
export interface Extent {
  readonly offset: number;
  readonly length: number;
}

/** Lays byte strings into parts, so that none lies in more parts than it must. */
export class BlobBuilder {
  readonly #parts: Uint8Array[][] = [];
  #room = 0;

  add(bytes: Uint8Array): Extent {
    if (bytes.length > this.#room) this.#room = 0;
    const offset = this.#parts.length * PART_BYTES - this.#room;
    for (let at = 0; at < bytes.length; at += PART_BYTES) {
      if (this.#room === 0) {
        this.#parts.push([]);
        this.#room = PART_BYTES;
      }
      const run = bytes.slice(at, at + PART_BYTES);
      this.#parts.at(-1)!.push(run);
      this.#room -= run.length;
    }
    return { offset, length: bytes.length };
  }

  parts(): Uint8Array[] {
    return this.#parts.map(concatBytes);
  }
}

export function concatBytes(runs: readonly Uint8Array[]): Uint8Array {
  if (runs.length === 1) return runs[0]!;
  const bytes = new Uint8Array(runs.reduce((sum, run) => sum + run.length, 0));
  let at = 0;
  for (const run of runs) {
    bytes.set(run, at);
    at += run.length;
  }
  return bytes;
}

interface PartRead extends PromiseWithResolvers<Uint8Array | null> {
  readonly key: Key;
}

/** Reads blobs. Parts wanted at the same moment share calls, and are read once. */
export class BlobReader {
  readonly #kv: KvStore;
  readonly #underWay = new Map<string, PartRead>();
  #unsent: PartRead[] = [];

  constructor(kv: KvStore) {
    this.#kv = kv;
  }

  /** The extent, or else the whole blob; `null` if it has been deleted. */
  async read(
    tableId: string,
    blob: BlobRef,
    { offset, length }: Extent = { offset: 0, length: blob.parts * PART_BYTES },
  ): Promise<Uint8Array | null> {
    const reads: Promise<Uint8Array | null>[] = [];
    const end = offset + length;
    for (let n = Math.floor(offset / PART_BYTES); n * PART_BYTES < end; n++) {
      reads.push(this.#part(partKey(tableId, blob, n)));
    }
    const parts = await Promise.all(reads);
    if (!parts.every((part) => part !== null)) return null;
    const start = offset % PART_BYTES;
    return concatBytes(parts).subarray(start, start + length);
  }

  #part(key: Key): Promise<Uint8Array | null> {
    let read = this.#underWay.get(keyText(key));
    if (!read) {
      read = { key, ...Promise.withResolvers<Uint8Array | null>() };
      this.#underWay.set(keyText(key), read);
      if (this.#unsent.push(read) === 1) queueMicrotask(() => this.#sendAll());
    }
    return read.promise;
  }

  #sendAll(): void {
    while (this.#unsent.length > 0) {
      this.#send(this.#unsent.splice(0, KV_LIMITS.getManyKeys));
    }
  }

  async #send(reads: readonly PartRead[]): Promise<void> {
    try {
      const entries = await this.#kv.getMany(reads.map(({ key }) => key));
      reads.forEach((read, i) => read.resolve(entries[i]?.value ?? null));
    } catch (error) {
      for (const read of reads) read.reject(error);
    }
    for (const { key } of reads) this.#underWay.delete(keyText(key));
  }
}
