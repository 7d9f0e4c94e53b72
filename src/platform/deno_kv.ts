import type {
  Check,
  Entry,
  Key,
  KvStore,
  Mutation,
  RangeOptions,
} from "../storage/kv.ts";
import { type ErrorCode, MsqlError } from "../types/error.ts";
import { Calls, retrying } from "./kv_calls.ts";
import { isDiskFull, requireKvFile } from "./kv_file.ts";

const LOCKED = /database (table )?is locked/;
const REFUSED = /^(Key|Value|Total \w+ size) too large|^Too many /;
const DAMAGED = /malformed|not a database|value encoding|Invalid column type/;
/** A garbled schema or key. From a server, some of these could mean the network. */
const DAMAGED_FILE =
  /no (such )?(table|column)|unsupported file format|unexpected end of file|invalid (utf|tag)/i;
const FULL = /disk is full/;
/** All that SQLite says of some writes to a full disk, and of any past a quota. */
const IO_FAULT = /disk I\/O error|unable to open database file/;

/** The self-hosted `denokv` server takes no more in a commit. */
const REMOTE_MAX_CHECKS = 10;

/**
 * Opens Deno KV at a path, a KV Connect URL or `":memory:"`, or else the
 * platform's own database. A `Deno.Kv` that is passed in stays open after `close`.
 */
export async function openDenoKv(
  location: string | undefined | Deno.Kv,
): Promise<KvStore> {
  if (typeof location === "object") {
    return new DenoKvStore(location, { isOwned: false });
  }
  if (typeof Deno.openKv !== "function") {
    throw new MsqlError("storage_failure", "Deno KV is not enabled", {
      hint: 'pass --unstable-kv, or put "unstable": ["kv"] in deno.json',
    });
  }
  const isRemote = /^https?:\/\//.test(location ?? "");
  const path = location === ":memory:" || isRemote ? undefined : location;
  try {
    const kv = await retrying(isLocked, async () => {
      if (path !== undefined) {
        await requireKvFile(path).catch(unlessNotPermitted);
      }
      return await Deno.openKv(location);
    });
    const maxChecks = isRemote ? REMOTE_MAX_CHECKS : undefined;
    return new DenoKvStore(kv, { isOwned: true, path, maxChecks });
  } catch (error) {
    const name = path === undefined ? "the database" : JSON.stringify(path);
    throw translate(error, `cannot open ${name}`, path);
  }
}

/** Deno KV needs permission only for the file, and not for what lies around it. */
function unlessNotPermitted(error: unknown): void {
  if (!(error instanceof Deno.errors.NotCapable)) throw error;
}

interface Origin {
  readonly isOwned: boolean;
  /** Where the store is a file. */
  readonly path?: string;
  readonly maxChecks?: number;
}

class DenoKvStore implements KvStore {
  readonly maxChecks: number | undefined;
  readonly #kv: Deno.Kv;
  readonly #isOwned: boolean;
  readonly #calls: Calls;

  constructor(kv: Deno.Kv, { isOwned, path, maxChecks }: Origin) {
    this.#calls = new Calls((cause, failure) =>
      translate(cause, failure, path)
    );
    this.#kv = kv;
    this.#isOwned = isOwned;
    this.maxChecks = maxChecks;
  }

  getMany(keys: readonly Key[]): Promise<(Entry | null)[]> {
    return this.#read(async () => {
      const found = await this.#kv.getMany(keys);
      return found.map((each) => each.versionstamp ? entryOf(each) : null);
    });
  }

  range(prefix: Key, { after, limit }: RangeOptions): Promise<Entry[]> {
    // An empty byte string is the least part, so this is the first key past `after`.
    const selector = after
      ? { prefix, start: [...after, new Uint8Array()] }
      : { prefix };
    return this.#read(async () => {
      // Only a single batch is a snapshot.
      const found = this.#kv.list(selector, { limit, batchSize: limit });
      return (await Array.fromAsync(found)).map(entryOf);
    });
  }

  commit(
    checks: readonly Check[],
    mutations: readonly Mutation[],
  ): Promise<string | null> {
    return this.#write(async () => {
      const atomic = this.#kv.atomic();
      for (const { key, version } of checks) {
        atomic.check({ key, versionstamp: version });
      }
      for (const { key, value } of mutations) {
        if (value) atomic.set(key, value);
        else atomic.delete(key);
      }
      const result = await atomic.commit();
      return result.ok ? result.versionstamp : null;
    });
  }

  close(): Promise<void> {
    return this.#calls.close(() => {
      if (this.#isOwned) this.#kv.close();
    });
  }

  #read<T>(work: () => Promise<T>): Promise<T> {
    return this.#calls.read(() => retrying(isLocked, work));
  }

  #write<T>(work: () => Promise<T>): Promise<T> {
    return this.#calls.write(() => retrying(isLocked, work));
  }
}

function entryOf({ key, value, versionstamp }: Deno.KvEntry<unknown>): Entry {
  if (value instanceof Uint8Array) {
    return { key: key as Key, value, version: versionstamp };
  }
  throw new MsqlError(
    "corrupt_data",
    `the key ${
      JSON.stringify(key.join("/"))
    } holds a value that msql did not write`,
  );
}

/** A call that finds the file locked by another process has written nothing. */
function isLocked(error: unknown): boolean {
  return error instanceof Error && LOCKED.test(error.message);
}

function translate(cause: unknown, failure: string, path?: string): MsqlError {
  if (cause instanceof MsqlError) return cause;
  if (cause instanceof Deno.errors.BadResource) {
    return new MsqlError("closed", "the database is closed", { cause });
  }
  const message = cause instanceof Error ? cause.message : String(cause);
  // A URL can hold a password, and so can a cause that quotes one.
  const safe = message.replace(/(https?:\/\/)(?:\S*@)?([^\s/?#]*)\S*/g, "$1$2");
  const error = (code: ErrorCode, reason: string, hint?: string): MsqlError =>
    new MsqlError(code, `${failure}: ${reason}`, {
      hint,
      cause: safe === message ? cause : undefined,
    });

  if (REFUSED.test(message)) return error("limit_exceeded", safe);
  const isFile = path !== undefined;
  if (DAMAGED.test(message) || (isFile && DAMAGED_FILE.test(message))) {
    return error("corrupt_data", `it is damaged (${safe})`, "restore a backup");
  }
  const isIoFault = isFile && IO_FAULT.test(message);
  if (FULL.test(message) || (isIoFault && isDiskFull(path))) {
    return error("storage_failure", "the disk is full", "make room on it");
  }
  const hint =
    "check the disk, its quota, the limit on file sizes and the file's permissions";
  return error("storage_failure", safe, isIoFault ? hint : undefined);
}
