import type { Batch } from "../types/vector.ts";
import { counted } from "./batches.ts";
import { CLUSTER_CAPACITY, makesClusters, seriesOrder } from "./cluster.ts";
import type { Addition, Guard } from "./commit_plan.ts";
import type { Context } from "./context.ts";
import { Cutter, rowSizesOf, type SizedBatch } from "./cutter.ts";
import { writeRowSet } from "./dead_rows.ts";
import type { Writes } from "./footprint.ts";
import type { ManifestNode, PageRef } from "./manifest.ts";
import { NodeWriter } from "./node_writer.ts";
import { type Deletion, pieceCapacity, type PieceContent } from "./piece.ts";
import { GROUP_CAPACITY } from "./row_group.ts";
import type { RowSet } from "./row_set.ts";
import type { Table } from "./schema.ts";

/** Rows of up to this size travel in the publishing commit itself. */
const MAX_SMALL_SIZE = 384 * 1024;
const MAX_INLINE_DELETION_BYTES = 16 * 1024;

/** The rows that one transaction adds to one table, and deletes from it. */
export class TableChange {
  readonly table: Table;
  guard: Guard | undefined;
  needsEdition = false;
  readonly #context: Context;
  readonly #clusters: boolean;
  readonly #cutter: Cutter;
  readonly #nodes: ManifestNode[] = [];
  #madeWriter: NodeWriter | undefined;
  #stagedRows = 0;
  #page: PageRef | undefined;
  #deletion: Deletion | undefined;
  #seenTo: number | undefined;

  constructor(context: Context, table: Table) {
    this.#context = context;
    this.table = table;
    this.#clusters = makesClusters(context, table);
    const capacity = this.#clusters ? CLUSTER_CAPACITY : GROUP_CAPACITY;
    this.#cutter = new Cutter(table.columns, capacity);
  }

  async add(batch: Batch): Promise<void> {
    for (const full of this.#cutter.add(batch)) {
      await (this.#clusters ? this.#stageCluster(full) : this.#stage(full));
    }
  }

  /** `seenTo` is the `nextRow` of the snapshot in which the rows were found. */
  delete(rows: RowSet, seenTo: number): void {
    this.#deletion = { kind: "deletion", rows, stored: rows.encode() };
    this.#seenTo = seenTo;
  }

  /** Stages whatever is too large for a piece. */
  async finish(): Promise<void> {
    if (!this.#isSmall) await this.#finishGroups();
    const { rows, stored } = this.#deletion ?? {};
    if (rows && this.#inlineBytes > MAX_INLINE_DELETION_BYTES) {
      const { staging } = this.#writer;
      const blob = writeRowSet(
        this.#context,
        staging,
        rows,
        stored as Uint8Array,
      );
      this.#deletion = { kind: "deletion", rows, stored: await blob };
    }
  }

  /** Leaves as little as possible for the publishing commit to hold. */
  async writeAhead(): Promise<void> {
    await this.#finishGroups();
    await this.#madeWriter?.staging.flush();
  }

  get addition(): Addition {
    const { held, heldSize } = this.#cutter;
    const contents: PieceContent[] = this.#page
      ? [{ kind: "page", page: this.#page }]
      : held.map((batch) => ({ kind: "rows", batch }));
    if (this.#deletion) contents.unshift(this.#deletion);
    const { table, guard, needsEdition } = this;
    const size = heldSize + this.#inlineBytes;
    return { table, contents, size, guard, needsEdition, seenTo: this.#seenTo };
  }

  get writes(): Writes {
    return this.#madeWriter?.staging.writes() ?? { checks: [], mutations: [] };
  }

  published(): void {
    this.#madeWriter?.staging.published();
  }

  async discard(): Promise<void> {
    await this.#madeWriter?.staging.discard();
  }

  get #writer(): NodeWriter {
    return this.#madeWriter ??= new NodeWriter(this.#context, this.table);
  }

  get #inlineBytes(): number {
    const stored = this.#deletion?.stored;
    return stored instanceof Uint8Array ? stored.length : 0;
  }

  /** Whether the rows can go in the tail as they are. */
  get #isSmall(): boolean {
    const { held, heldSize } = this.#cutter;
    if (this.#stagedRows > 0 || heldSize > MAX_SMALL_SIZE) return false;
    const limit = pieceCapacity(this.table).size;
    return heldSize <= limit ||
      held.every((batch) => rowSizesOf(batch).every((size) => size <= limit));
  }

  /** Stages the last rows, and a page that lists every group. */
  async #finishGroups(): Promise<void> {
    for (const rest of this.#cutter.finish()) await this.#stageInOrder(rest);
    if (this.#nodes.length === 0) return;
    this.#page ??= await this.#writer.page(this.#nodes);
  }

  // A fold would do the same, but only after these rows had been written once.
  async #stageCluster(batch: SizedBatch): Promise<void> {
    const order = batch.length > GROUP_CAPACITY.rows &&
      seriesOrder(this.table, batch);
    if (!order) return await this.#stageInOrder(batch);
    const { length } = batch;
    const vectors = [...batch.vectors, counted(this.#stagedRows, length)];
    this.#nodes.push(await this.#writer.cluster({ length, vectors }, order));
    this.#stagedRows += length;
  }

  async #stageInOrder(batch: SizedBatch): Promise<void> {
    if (batch.length <= GROUP_CAPACITY.rows) return await this.#stage(batch);
    const cutter = new Cutter(this.table.columns, GROUP_CAPACITY);
    for (const full of cutter.add(batch)) await this.#stage(full);
    for (const rest of cutter.finish()) await this.#stage(rest);
  }

  async #stage(batch: SizedBatch): Promise<void> {
    this.#nodes.push(await this.#writer.unnumbered(batch, this.#stagedRows));
    this.#stagedRows += batch.length;
  }
}
