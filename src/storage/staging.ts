import { MsqlError } from "../types/error.ts";
import { BlobBuilder } from "./blob.ts";
import type { Context } from "./context.ts";
import { excessOf, footprintOf, type Writes } from "./footprint.ts";
import type { Hold } from "./holds.ts";
import { type BlobRef, partKeys, randomId, stagingKey } from "./keys.ts";
import type { Entry, Key, KvStore, Mutation } from "./kv.ts";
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
  readonly #context: Context;
  readonly #tableId: string;
  readonly #id = randomId();
  readonly #marker: Receipt;
  readonly #blobs: BlobRef[] = [];
  #unwritten: Mutation[] = [];
  /** There from the first write ahead. */
  #hold: Hold | undefined;

  constructor(context: Context, tableId: string) {
    this.#context = context;
    this.#tableId = tableId;
    this.#marker = new Receipt(context, stagingKey(tableId, this.#id));
  }

  owns(blob: BlobRef): boolean {
    return blob.stage === this.#id;
  }

  addWhole(bytes: Uint8Array): Promise<BlobRef> {
    const builder = new BlobBuilder();
    builder.add(bytes);
    return this.add(builder.parts());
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
    this.#hold ??= this.#context.holds.ofStaging(this.#id);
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

  published(): void {
    this.#hold?.release();
    this.#hold = undefined;
  }

  /** Deletes the blobs, unless they turn out to be published. Never fails. */
  async discard(): Promise<void> {
    this.#unwritten = [];
    if (!this.#hold) return;
    this.#hold.release();
    this.#hold = undefined;
    const { kv } = this.#context, { key } = this.#marker;
    try {
      const [marker] = await kv.getMany([key]);
      if (!marker || !await claimStaging(kv, marker)) return;
      const parts = this.#blobs.flatMap((b) => partKeys(this.#tableId, b));
      await deleteInOrder(kv, [...parts, key]);
    } catch {
      // The marker stays, and leads a sweep to whatever is left.
    }
  }
}

/** Changing the marker shuts out a publishing commit that is still in flight. */
export async function claimStaging(
  kv: KvStore,
  marker: Entry,
): Promise<boolean> {
  const value = sealJson({ commit: 0, time: 0 });
  return await kv.commit([marker], [{ key: marker.key, value }]) !== null;
}

/** The key that leads to the others must come last. */
export async function deleteInOrder(
  kv: KvStore,
  keys: readonly Key[],
): Promise<void> {
  for (let at = 0; at < keys.length; at += DELETES_AT_ONCE) {
    await kv.commit([], deletions(keys.slice(at, at + DELETES_AT_ONCE)));
  }
}

export function deletions(keys: readonly Key[]): Mutation[] {
  return keys.map((key) => ({ key, value: null }));
}
