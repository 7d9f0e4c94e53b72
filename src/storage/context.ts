import type { BlobReader } from "./blob.ts";
import type { Cache } from "./cache.ts";
import type { Catalogs } from "./catalog.ts";
import type { Heads } from "./head.ts";
import type { Holds } from "./holds.ts";
import type { KvStore } from "./kv.ts";

/** What the readers and writers of one store share. */
export interface Context {
  readonly kv: KvStore;
  readonly blobs: BlobReader;
  readonly cache: Cache;
  readonly catalogs: Catalogs;
  readonly heads: Heads;
  readonly holds: Holds;
  /** Milliseconds since 1970. */
  readonly now: () => number;
}

/**
 * A value at once if it is cached. Otherwise a promise of it, or of `null` if it
 * has been deleted.
 */
export type Loading<T> = T | Promise<T | null>;
