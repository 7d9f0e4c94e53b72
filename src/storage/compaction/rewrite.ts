import { MsqlError } from "../../types/error.ts";
import type { Batch } from "../../types/vector.ts";
import type { Context, Loading } from "../context.ts";
import type { Expiry } from "../expiry.ts";
import { type BlobRef, blobText } from "../keys.ts";
import {
  isGroup,
  loadPage,
  type ManifestNode,
  moved,
  type PageRef,
} from "../manifest.ts";
import { NodeWriter } from "../node_writer.ts";
import {
  cacheGroup,
  forgetGroup,
  type Place,
  type RowGroup,
} from "../row_group.ts";
import type { RowSet } from "../row_set.ts";
import type { StoredColumn, Table } from "../schema.ts";
import { type Leaf, Sieve } from "../sieve.ts";
import { Run } from "../tail.ts";

/**
 * What the steps of one fold share. Their nodes' places are row numbers. A node
 * that cannot be read stays as it is: either it is damaged, which must not stop
 * the rest, or another fold has replaced it, and this one will not be published.
 */
export class Rewrite {
  readonly writer: NodeWriter;
  /** Blobs that the new manifest does not lead to. */
  readonly replaced: BlobRef[] = [];
  /** Whether it leaves out rows that some snapshot may see. */
  dropsRows = false;
  readonly #replacedGroups: RowGroup[] = [];
  readonly #soonRead = new Map<RowGroup, Batch>();

  constructor(
    readonly context: Context,
    readonly table: Table,
    /** The deleted rows that are still stored. */
    public dead: RowSet,
    readonly expiry: Expiry | undefined,
  ) {
    this.writer = new NodeWriter(context, table);
  }

  /** The rows that are neither deleted nor expired. */
  async read(
    leaf: Leaf,
    columns: readonly StoredColumn[] = this.writer.columns,
  ): Promise<Batch | undefined> {
    const { staging } = this.writer;
    if (!(leaf instanceof Run) && staging.owns(leaf.blob)) {
      await staging.flush();
    }
    const sieve = new Sieve(this.context, this.table, this.dead, this.expiry);
    return await unlessDamaged(async () =>
      (await sieve.fetch(leaf, leaf.start, columns))?.()
    );
  }

  async open(page: PageRef): Promise<ManifestNode[] | undefined> {
    const nodes = await unlessDamaged(() =>
      loadPage(this.context, this.table, page.blob)
    );
    return nodes && moved(nodes, page.start);
  }

  /** Takes note that `keptRows` of a node's rows have been copied, and no more. */
  replace(node: ManifestNode | Run, keptRows: number): void {
    if (keptRows < node.rows) this.dropsRows = true;
    if (node instanceof Run) return;
    this.replaced.push(node.blob);
    if (isGroup(node)) this.#replacedGroups.push(node);
  }

  /** Takes note that no deleted row is stored in this place any more. */
  purged({ start, span }: Place): void {
    this.dead = this.dead.without(start, start + span);
  }

  /** Saves a later merge the reading of a new group. */
  keepAtHand(group: RowGroup, rows: Batch): void {
    this.#soonRead.set(group, rows);
  }

  published(): void {
    const { context, table } = this;
    this.writer.staging.published();
    for (const [group, rows] of this.#soonRead) {
      cacheGroup(context, table, group, rows);
    }
    for (const blob of this.replaced) context.cache.delete(blobText(blob));
    for (const group of this.#replacedGroups) forgetGroup(context, group);
  }
}

async function unlessDamaged<T>(
  read: () => Loading<T>,
): Promise<T | undefined> {
  try {
    return await read() ?? undefined;
  } catch (error) {
    if (error instanceof MsqlError && error.code === "corrupt_data") return;
    throw error;
  }
}
