import { sumOf } from "./batches.ts";
import type { Context } from "./context.ts";
import { excessOf, footprintOf, type Writes } from "./footprint.ts";
import { type Head, headMutation, type HeadRecord } from "./head.ts";
import {
  type BlobRef,
  garbageKey,
  headKey,
  partKeys,
  pieceKey,
} from "./keys.ts";
import type { Mutation } from "./kv.ts";
import { forgetPage, loadPage, paginate, writePage } from "./manifest.ts";
import { firstOpen, Merger } from "./merge.ts";
import type { Receipt } from "./receipt.ts";
import { sealJson } from "./record.ts";
import { cacheGroup, forgetGroup, type RowGroup } from "./row_group.ts";
import type { Table } from "./schema.ts";
import { deleteBlobs, DELETES_AT_ONCE, deletions, Staging } from "./staging.ts";
import { loadTail, Run, Tail } from "./tail.ts";

const FULL_TAIL = { pieces: 64, rows: 16_384, bytes: 512 * 1024 };

/** A tail grows this long only after folds have failed. */
const MAX_PIECES_AT_ONCE = 256;

/**
 * How many times over the tail is full. The commit that raises this does the
 * fold, so writers seldom race, and a fold that fails is tried again later.
 */
export function timesFull(head: HeadRecord): number {
  return Math.floor(Math.max(
    head.tailPieces / FULL_TAIL.pieces,
    (head.nextRow - head.tailFrom) / FULL_TAIL.rows,
    head.tailBytes / FULL_TAIL.bytes,
  ));
}

/** Moves a table's tail into its manifest, unless another writer does so first. */
export async function foldTail(
  context: Context,
  receipt: Receipt,
  table: Table,
): Promise<void> {
  let head = context.heads.known(table);
  while (head && head.tailPieces > 0) {
    const folded = await new Fold(context, table, head).run(receipt);
    head = context.heads.known(table);
    if (!folded || !head || timesFull(head) === 0) return;
  }
}

class Fold {
  readonly #context: Context;
  readonly #table: Table;
  readonly #head: Head;
  readonly #staging: Staging;
  readonly #merger: Merger;
  readonly #replacedPages: BlobRef[];

  constructor(context: Context, table: Table, head: Head) {
    this.#context = context;
    this.#table = table;
    this.#head = head;
    this.#staging = new Staging(context.kv, table.id);
    this.#merger = new Merger(context, table, this.#staging);
    this.#replacedPages = head.manifest ? [head.manifest] : [];
  }

  async run(receipt: Receipt): Promise<boolean> {
    let published = false;
    try {
      const staged = await this.#stage();
      if (staged) published = await this.#publish(receipt, ...staged);
    } finally {
      if (!published) await this.#staging.discard();
    }
    return published;
  }

  async #stage(): Promise<[folded: Tail, manifest: BlobRef] | null> {
    const context = this.#context;
    const [stored, whole] = await Promise.all([
      loadPage(context, this.#table, this.#head.manifest),
      loadTail(context, this.#table, this.#head),
    ]);
    if (!stored || !whole) return null;
    const tail = new Tail(
      whole.from,
      whole.pieces.slice(0, MAX_PIECES_AT_ONCE),
    );
    const added = await this.#unpack(tail);
    const nodes = added && await this.#merger.merge(stored, added);
    if (!nodes) return null;
    const open = nodes.splice(firstOpen(nodes));
    const top = [...await paginate(context, this.#staging, nodes), ...open];
    return [tail, (await writePage(context, this.#staging, top)).blob];
  }

  /** The tail's nodes, with each staged page replaced by its groups. */
  async #unpack(tail: Tail): Promise<(RowGroup | Run)[] | null> {
    const lists = await Promise.all(tail.nodes.map((node) => {
      if (node instanceof Run) return [node];
      this.#replacedPages.push(node.blob);
      return loadPage(this.#context, this.#table, node.blob);
    }));
    return lists.includes(null) ? null : lists.flat() as (RowGroup | Run)[];
  }

  async #publish(
    receipt: Receipt,
    tail: Tail,
    manifest: BlobRef,
  ): Promise<boolean> {
    const { kv, heads } = this.#context;
    const table = this.#table;
    const blobs = [
      ...this.#replacedPages,
      ...this.#merger.replaced.map(({ blob }) => blob),
    ];
    const parts = blobs.flatMap((blob) => partKeys(table.id, blob));
    // Too many parts for this commit are listed in it, and deleted after it.
    const list = parts.length > DELETES_AT_ONCE
      ? garbageKey(table.id, manifest.stage)
      : null;
    const cleanUp = [
      ...deletions(tail.pieces.map(({ from }) => pieceKey(table.id, from))),
      ...list ? [{ key: list, value: sealJson({ blobs }) }] : deletions(parts),
    ];
    const next = (head: Head): Head => ({
      ...head,
      revision: head.revision + 1,
      manifest,
      tailFrom: tail.to,
      tailPieces: head.tailPieces - tail.pieces.length,
      tailBytes: head.tailBytes - sumOf(tail.pieces, (p) => p.storedBytes),
    });
    if (excessOf(footprintOf(this.#writes(next(this.#head), cleanUp)))) {
      await this.#staging.flush();
    }

    // Inserts may overtake the fold, which holds for as long as the manifest does.
    let head: Head | undefined = this.#head;
    const { checks } = this.#staging.writes();
    const version = await receipt.commit({
      attempt: () =>
        head && head.manifest?.stage === this.#head.manifest?.stage
          ? this.#writes(next(head), cleanUp)
          : null,
      watched: () => [headKey(table.id), ...checks.map(({ key }) => key)],
      learn: ([entry, marker]) => {
        const isStaged = marker?.version === checks[0]?.version;
        head = isStaged ? heads.observe(table, entry) : undefined;
      },
    });
    if (version === null) return false;
    heads.offer(table, { ...next(head), version });
    this.#updateCache();
    if (list) await deleteBlobs(kv, table.id, blobs, list);
    return true;
  }

  /** `head` is the new head, still bearing the version of the one it replaces. */
  #writes(head: Head, cleanUp: readonly Mutation[]): Writes {
    const { checks, mutations } = this.#staging.writes();
    const key = headKey(this.#table.id);
    return {
      checks: [{ key, version: head.version }, ...checks],
      mutations: [headMutation(this.#table, head), ...mutations, ...cleanUp],
    };
  }

  #updateCache(): void {
    const context = this.#context;
    for (const blob of this.#replacedPages) forgetPage(context, blob);
    for (const group of this.#merger.replaced) {
      forgetGroup(context, this.#table, group);
    }
    for (const [group, batch] of this.#merger.open) {
      cacheGroup(context, this.#table, group, batch);
    }
  }
}
