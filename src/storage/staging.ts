import { MsqlError } from "../types/error.ts";
import { excessOf, footprintOf, type Writes } from "./footprint.ts";
import { type BlobRef, partKeys, randomId, stagingKey } from "./keys.ts";
import type { Key, KvStore, Mutation } from "./kv.ts";
import { Receipt } from "./receipt.ts";
import { sealJson } from "./record.ts";

/** Storage's keys are short, so a commit holds this many and has room left. */
export const DELETES_AT_ONCE = 500;

export function stagingLost(): MsqlError {
  return new MsqlError(
    "storage_failure",
    "the rows of an unfinished write were cleared away as abandoned",
    { hint: "run the statement again" },
  );
}

/**
 * Blobs of one table on their way to being published. As many as one commit
 * holds wait in memory. The rest are written ahead, under a marker key that
 * lives until they are published or deleted, so they can always be found again.
 */
export class Staging {
  readonly #kv: KvStore;
  readonly #tableId: string;
  readonly #id = randomId();
  readonly #marker: Receipt;
  readonly #blobs: BlobRef[] = [];
  #unwritten: Mutation[] = [];
  #hasWritten = false;

  constructor(kv: KvStore, tableId: string) {
    this.#kv = kv;
    this.#tableId = tableId;
    this.#marker = new Receipt(kv, stagingKey(tableId, this.#id));
  }

  async add(parts: readonly Uint8Array[]): Promise<BlobRef> {
    const index = this.#blobs.length;
    const blob = { stage: this.#id, index, parts: parts.length };
    this.#blobs.push(blob);
    for (const [part, key] of partKeys(this.#tableId, blob).entries()) {
      const mutation = { key, value: parts[part]! };
      const mutations = [...this.#unwritten, mutation];
      if (excessOf(footprintOf({ checks: [], mutations }))) await this.flush();
      this.#unwritten.push(mutation);
    }
    return blob;
  }

  /** Writes ahead what is still in memory. */
  async flush(): Promise<void> {
    if (this.#unwritten.length === 0) return;
    this.#hasWritten = true;
    const { version } = this.#marker;
    await this.#marker.commit({
      attempt: () => {
        if (this.#marker.version !== version) throw stagingLost();
        return { checks: [], mutations: this.#unwritten };
      },
    });
    this.#unwritten = [];
  }

  /** What the publishing commit must hold. */
  writes(): Writes {
    const { key, version } = this.#marker;
    return version === null ? { checks: [], mutations: this.#unwritten } : {
      checks: [{ key, version }],
      mutations: [...this.#unwritten, { key, value: null }],
    };
  }

  /** Deletes the blobs, unless they turn out to be published. Never fails. */
  async discard(): Promise<void> {
    this.#unwritten = [];
    if (!this.#hasWritten) return;
    this.#hasWritten = false;
    const { key } = this.#marker;
    try {
      const [marker] = await this.#kv.getMany([key]);
      // Changing the marker shuts out a publishing commit that is still in flight.
      const claimed = marker && await this.#kv.commit(
        [{ key, version: marker.version }],
        [{ key, value: sealJson({ commit: 0, time: 0 }) }],
      );
      if (claimed) await deleteBlobs(this.#kv, this.#tableId, this.#blobs, key);
    } catch {
      // The marker stays, and leads to whatever is left.
    }
  }
}

/** Deletes blobs, and last of all the key that leads to them. */
export async function deleteBlobs(
  kv: KvStore,
  tableId: string,
  blobs: readonly BlobRef[],
  marker: Key,
): Promise<void> {
  const keys = [...blobs.flatMap((blob) => partKeys(tableId, blob)), marker];
  for (let at = 0; at < keys.length; at += DELETES_AT_ONCE) {
    await kv.commit([], deletions(keys.slice(at, at + DELETES_AT_ONCE)));
  }
}

export function deletions(keys: readonly Key[]): Mutation[] {
  return keys.map((key) => ({ key, value: null }));
}
