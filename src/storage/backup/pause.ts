// No call of the port reads many carried keys and the heads from one snapshot.
// So a backup that finds those keys changing holds back, for a moment, every
// commit that writes one.
import { PAUSE_KEY, ROOT } from "../keys.ts";
import { KV_LIMITS, type KvStore } from "../kv.ts";
import { sealJson } from "../record.ts";
import { deletions } from "../staging.ts";

/** A pause that is not renewed for this long was left by a dead process. */
const ABANDONED_MS = 5000;
const RENEWAL_MS = 1000;
const POLL_MS = 10;

const NOT_PAUSED = { key: PAUSE_KEY, version: null };

/**
 * A port whose commits of carried keys wait out a pause. One that has checks of
 * its own may give `null` though they hold, if a pause ends just then.
 */
export function pausable(kv: KvStore): KvStore {
  return {
    maxChecks: (kv.maxChecks ?? KV_LIMITS.commitChecks) - 1,
    getMany: (keys) => kv.getMany(keys),
    range: (prefix, options) => kv.range(prefix, options),
    close: () => kv.close(),
    async commit(checks, mutations) {
      if (mutations.every(({ key }) => key[0] === ROOT)) {
        return await kv.commit(checks, mutations);
      }
      while (true) {
        const version = await kv.commit([...checks, NOT_PAUSED], mutations);
        if (version !== null) return version;
        if (!await waitOut(kv) && checks.length > 0) return null;
      }
    },
  };
}

/** Resolves to whether there was a pause. */
async function waitOut(kv: KvStore): Promise<boolean> {
  for (let seen: string | undefined, since = 0;;) {
    const [pause] = await kv.getMany([PAUSE_KEY]);
    if (!pause) return seen !== undefined;
    if (pause.version !== seen) {
      seen = pause.version;
      since = performance.now();
    }
    if (performance.now() - since > ABANDONED_MS) {
      await kv.commit([pause], deletions([PAUSE_KEY]));
    } else await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export class Pause {
  readonly #kv: KvStore;
  /** `null` once a writer has taken it for abandoned. */
  #version: string | null = null;
  #writtenAt = 0;

  private constructor(kv: KvStore) {
    this.#kv = kv;
  }

  static async begin(kv: KvStore): Promise<Pause> {
    const pause = new Pause(kv);
    while (!await pause.#write(sealJson({}))) await waitOut(kv);
    return pause;
  }

  /** To be called often. It seldom writes. */
  async renew(): Promise<void> {
    const isDue = performance.now() - this.#writtenAt > RENEWAL_MS;
    if (isDue && this.#version !== null) await this.#write(sealJson({}));
  }

  /** Resolves to whether it lasted all the time. */
  async end(): Promise<boolean> {
    return this.#version !== null && await this.#write(null);
  }

  async #write(value: Uint8Array | null): Promise<boolean> {
    const key = PAUSE_KEY, version = this.#version;
    this.#version = await this.#kv.commit([{ key, version }], [{ key, value }]);
    this.#writtenAt = performance.now();
    return this.#version !== null;
  }
}
