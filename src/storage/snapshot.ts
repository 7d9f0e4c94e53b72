import type { Batch } from "../types/vector.ts";
import { tableGone } from "./catalog.ts";
import type { Context } from "./context.ts";
import { CATALOG_KEY, HEAD_PREFIX, headKey } from "./keys.ts";
import { type Entry, KV_LIMITS, type KvStore } from "./kv.ts";
import { damaged } from "./record.ts";
import { Scan, type ScanRequest } from "./scan.ts";
import type { Catalog, Table } from "./schema.ts";

export type { ColumnBound } from "./bounds.ts";
export type { ScanRequest, ScanStats } from "./scan.ts";

/** Some tables, and the catalog, as they were at one moment. */
export interface Snapshot {
  readonly catalog: Catalog;
  /** Throws for a table that did not exist then, or was not asked for. */
  table(table: Table): TableSnapshot;
}

export interface TableSnapshot {
  readonly rowCount: number;
  /** Rows are numbered from 0 in commit order, and keep their numbers for good. */
  readonly nextRow: number;
  /**
   * Lazy, and synchronous while everything is cached. When it must wait it yields
   * a promise, which the caller awaits before going on. The caller may stop at
   * any point.
   */
  scan(request: ScanRequest): Iterable<Batch | Promise<void>>;
}

export async function takeSnapshot(
  context: Context,
  tables: readonly Table[],
): Promise<Snapshot> {
  const { kv, catalogs, heads } = context;
  const distinct = [...new Map(tables.map((t) => [t.id, t])).values()];
  while (true) {
    const catalog = catalogs.latest;
    const [revision, ...entries] = await readRevisionAndHeads(kv, distinct);
    if ((revision?.version ?? null) === catalog.version) {
      const found = new Map(
        distinct.map((
          table,
          i,
        ) => [table.id, heads.observe(table, entries[i])]),
      );
      return {
        catalog,
        table(table: Table): TableSnapshot {
          const head = found.get(table.id);
          if (!head) throw tableGone(table);
          return {
            rowCount: head.rowCount,
            nextRow: head.nextRow,
            scan: (request) =>
              new Scan(context, table, head, request).batches(),
          };
        },
      };
    }
    if (catalogs.latest === catalog) await catalogs.refresh();
    if (catalogs.latest === catalog) {
      throw damaged("the database's catalog", "it is older than it was before");
    }
  }
}

async function readRevisionAndHeads(
  kv: KvStore,
  tables: readonly Table[],
): Promise<(Entry | null | undefined)[]> {
  if (tables.length < KV_LIMITS.getManyKeys) {
    return kv.getMany([CATALOG_KEY, ...tables.map(({ id }) => headKey(id))]);
  }
  // A revision that was known before this range, and holds after it, held during it.
  const all = await kv.range(HEAD_PREFIX, { limit: KV_LIMITS.rangeEntries });
  const [revision] = await kv.getMany([CATALOG_KEY]);
  const byId = new Map(all.map((entry) => [entry.key.at(-1), entry]));
  return [revision, ...tables.map(({ id }) => byId.get(id))];
}
