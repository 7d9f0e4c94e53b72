import { Committer } from "./committer.ts";
import { type Context, createContext } from "./context.ts";
import type { KvStore } from "./kv.ts";
import type { Catalog, Table } from "./schema.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";
import { Transaction } from "./transaction.ts";
import { Upkeep } from "./upkeep/upkeep.ts";

export interface StoreOptions {
  /** The budget for decoded data. The default is 256 MiB. */
  readonly cacheBytes?: number;
  /**
   * A clock in milliseconds, for retention and grace times. With one given, no
   * timer starts a sweep: only commits and `tidy` do.
   */
  readonly now?: () => number;
}

const DEFAULT_CACHE_BYTES = 256 * 2 ** 20;

/** Columnar tables in a KV store, which any number of processes may share. */
export class Store {
  /** Storage's own keys begin with `"msql"`; the rest are free for other uses. */
  readonly kv: KvStore;
  readonly #context: Context;
  readonly #committer: Committer;
  readonly #upkeep: Upkeep;
  #closing: Promise<void> | undefined;

  private constructor(kv: KvStore, options: StoreOptions) {
    const { cacheBytes = DEFAULT_CACHE_BYTES, now } = options;
    this.kv = kv;
    this.#context = createContext(kv, cacheBytes, now);
    this.#committer = new Committer(this.#context, () => this.#upkeep.poke());
    this.#upkeep = new Upkeep(this.#context, this.#committer, !options.now);
  }

  /** Writes nothing. Takes over `kv`, and closes it if opening fails. */
  static async open(kv: KvStore, options: StoreOptions = {}): Promise<Store> {
    const store = new Store(kv, options);
    try {
      await store.#context.catalogs.refresh();
    } catch (error) {
      await kv.close();
      throw error;
    }
    return store;
  }

  /** The last catalog seen, with no round trip. */
  get catalog(): Catalog {
    return this.#context.catalogs.latest;
  }

  /**
   * One consistent view of these tables and the catalog. If its catalog is not
   * the one that the tables came from, look them up again and take another.
   */
  async snapshot(tables: readonly Table[]): Promise<Snapshot> {
    this.#committer.requireOpen();
    return await takeSnapshot(this.#context, tables);
  }

  begin(): Transaction {
    this.#committer.requireOpen();
    return new Transaction(this.#context, this.#committer);
  }

  /** Rewrites away all deleted and expired rows, and dropped columns. */
  vacuum(tables: readonly Table[]): Promise<void> {
    return this.#committer.track(async () => {
      for (const table of tables) await this.#committer.fold(table, "vacuum");
      await this.#upkeep.run();
    });
  }

  /** Removes what has expired, and garbage past its grace time. Commits do this too. */
  tidy(): Promise<void> {
    return this.#committer.track(() => this.#upkeep.run());
  }

  /** Waits for commits under way. Later calls fail with `closed`. */
  close(): Promise<void> {
    return this.#closing ??= this.#committer.close().then(async () => {
      await this.#context.holds.close();
      await this.#upkeep.close();
      await this.#committer.removeReceipt();
      this.#context.cache.clear();
      await this.kv.close();
    });
  }
}
