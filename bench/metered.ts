// A database on a file, with a count of what it asks of its store.
import { StoredDatabase } from "../src/database.ts";
import { openDenoKv } from "../src/platform/deno_kv.ts";
import type { Entry, KvStore } from "../src/storage/kv.ts";
import { Store } from "../src/storage/store.ts";

/** `units` are those of hosted Deno KV: 4 KiB read or 1 KiB written, a key at least. */
export interface Cost {
  ms: number;
  calls: number;
  bytesRead: number;
  bytesWritten: number;
  readUnits: number;
  writeUnits: number;
}

export interface Metered extends AsyncDisposable {
  readonly db: StoredDatabase;
  /** The mean of `times` runs. */
  measure(
    times: number,
    work: (run: number) => Promise<unknown>,
  ): Promise<Cost>;
}

const free = (): Cost => (
  {
    ms: 0,
    calls: 0,
    bytesRead: 0,
    bytesWritten: 0,
    readUnits: 0,
    writeUnits: 0,
  }
);

export async function openMetered(path: string): Promise<Metered> {
  const inner = await openDenoKv(path);
  let cost = free();
  const read = <Found extends Entry | null>(entries: Found[]): Found[] => {
    cost.calls++;
    for (const entry of entries) {
      cost.bytesRead += entry?.value.length ?? 0;
      cost.readUnits += Math.ceil((entry?.value.length || 1) / 4096);
    }
    return entries;
  };
  const kv: KvStore = {
    getMany: (keys) => inner.getMany(keys).then(read),
    range: (prefix, options) => inner.range(prefix, options).then(read),
    commit(checks, mutations): Promise<string | null> {
      cost.calls++;
      for (const { value } of mutations) {
        cost.bytesWritten += value?.length ?? 0;
        cost.writeUnits += Math.ceil((value?.length || 1) / 1024);
      }
      return inner.commit(checks, mutations);
    },
    close: () => inner.close(),
  };
  const db = new StoredDatabase(await Store.open(kv));
  return {
    db,
    async measure(times, work): Promise<Cost> {
      const total = cost = free(), started = performance.now();
      for (let run = 0; run < times; run++) await work(run);
      total.ms = performance.now() - started;
      cost = free();
      for (const name of Object.keys(total) as (keyof Cost)[]) {
        total[name] /= times;
      }
      return total;
    },
    [Symbol.asyncDispose]: () => db.close(),
  };
}
