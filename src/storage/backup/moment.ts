// The whole database at one moment, and a way to keep it from being folded away.
import { MsqlError } from "../../types/error.ts";
import { readRevision } from "../catalog_records.ts";
import type { Context } from "../context.ts";
import { labelOf } from "../definition.ts";
import { endEpoch, lastHeadOf } from "../garbage.ts";
import { decodeHead, type Head, headMutation } from "../head.ts";
import type { Hold } from "../holds.ts";
import { CATALOG_KEY, HEAD_PREFIX, headKey } from "../keys.ts";
import { type Entry, KV_LIMITS } from "../kv.ts";
import { isUnreadable } from "../record.ts";
import type { Table } from "../schema.ts";

export interface Moment {
  readonly catalog: readonly Entry[];
  readonly tables: readonly Table[];
  /** By table id. */
  readonly heads: ReadonlyMap<string, Entry>;
  /** What is wrong with the catalog's revision. */
  readonly damage: MsqlError | undefined;
}

export async function readMoment({ kv, catalogs }: Context): Promise<Moment> {
  while (true) {
    const catalog = await catalogs.refresh(), { tables } = catalogs.latest;
    const { version, damage } = readRevision(catalog);
    const all = await kv.range(HEAD_PREFIX, { limit: KV_LIMITS.rangeEntries });
    const [revision] = await kv.getMany([CATALOG_KEY]);
    if ((revision?.version ?? null) !== version) continue;
    const heads = new Map(all.map((head) => [String(head.key.at(-1)), head]));
    return { catalog, tables, heads, damage };
  }
}

/**
 * A pin ends a table's epoch and holds it. From then on folds set aside all that
 * they replace, so whatever a later head leads to stays; see `garbage.ts`.
 */
export class Pins implements Disposable {
  readonly #context: Context;
  readonly #holds: Hold[] = [];
  /** The epoch that each pin ended. */
  readonly #epochs = new Map<string, number>();
  readonly #tried = new Set<string>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Resolves to whether the table is known to have been pinned at `seen`, or as good as. */
  async add(table: Table, seen?: Entry): Promise<boolean> {
    if (table.query !== undefined || this.#tried.has(table.id)) return true;
    this.#tried.add(table.id);
    try {
      const ended = await this.#endEpoch(table);
      return !!ended && !!seen &&
        ended.manifest?.stage === decodeHead(table, seen).manifest?.stage;
    } catch (error) {
      // No fold can change a damaged head, or a store that takes no writes.
      if (isUnreadable(error) || isWriteFault(error)) return true;
      throw error;
    }
  }

  /** For a table of which something is missing: fails if that need not be damage. */
  async requireHeld(table: Table, seen: Entry | undefined): Promise<void> {
    const context = this.#context, epoch = this.#epochs.get(table.id);
    if (epoch !== undefined && await lastHeadOf(context, table, epoch)) return;
    const [head] = await context.kv.getMany([headKey(table.id)]);
    if (head?.version === seen?.version) return;
    throw new MsqlError(
      "storage_failure",
      `${labelOf(table)} changed, and its earlier state could not be kept`,
      { hint: "run the command again, as a user who may write" },
    );
  }

  [Symbol.dispose](): void {
    for (const hold of this.#holds) hold.release();
  }

  async #endEpoch(table: Table): Promise<Head | undefined> {
    const context = this.#context, { kv, holds } = context;
    const hold = holds.ofEpochs([[table.id, 0]]);
    this.#holds.push(hold);
    while (true) {
      const [entry] = await kv.getMany([headKey(table.id)]);
      if (!entry) return undefined;
      const head = decodeHead(table, entry), { epoch, revision } = head;
      const next = { ...head, epoch: epoch + 1, revision: revision + 1 };
      const writes = [
        headMutation(table, next),
        endEpoch(context, table, head),
      ];
      if (await kv.commit([entry], writes) === null) continue;
      hold.epochs = [[table.id, epoch]];
      this.#epochs.set(table.id, epoch);
      return head;
    }
  }
}

function isWriteFault(error: unknown): boolean {
  return error instanceof MsqlError &&
    (error.code === "storage_failure" || error.code === "read_only");
}
