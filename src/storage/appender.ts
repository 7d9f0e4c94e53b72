import type { Batch } from "../types/vector.ts";
import type { Addition } from "./commit_plan.ts";
import type { Context } from "./context.ts";
import { Cutter, rowSizesOf, type SizedBatch } from "./cutter.ts";
import type { Writes } from "./footprint.ts";
import { type PageRef, writePage } from "./manifest.ts";
import { pieceCapacity } from "./piece.ts";
import { GROUP_CAPACITY, type RowGroup, writeGroup } from "./row_group.ts";
import type { Table } from "./schema.ts";
import { Staging } from "./staging.ts";

/** Rows of up to this size travel in the publishing commit itself. */
const MAX_SMALL_SIZE = 384 * 1024;

/** The rows that one transaction adds to one table. */
export class Appender {
  readonly #context: Context;
  readonly #table: Table;
  readonly #cutter: Cutter;
  readonly #groups: RowGroup[] = [];
  #staging: Staging | undefined;
  #page: PageRef | undefined;

  constructor(context: Context, table: Table) {
    this.#context = context;
    this.#table = table;
    this.#cutter = new Cutter(table, GROUP_CAPACITY);
  }

  async add(batch: Batch): Promise<void> {
    for (const full of this.#cutter.add(batch)) await this.#stage(full);
  }

  /** Whether the rows can go in the tail as they are. */
  get isSmall(): boolean {
    const { held, heldSize } = this.#cutter;
    if (this.#staging || heldSize > MAX_SMALL_SIZE) return false;
    const limit = pieceCapacity(this.#table).size;
    return heldSize <= limit ||
      held.every((batch) => rowSizesOf(batch).every((size) => size <= limit));
  }

  /** Stages the last rows as a group, and a page that lists every group. */
  async finishGroups(): Promise<void> {
    for (const rest of this.#cutter.finish()) await this.#stage(rest);
    if (!this.#staging) return;
    this.#page ??= await writePage(this.#context, this.#staging, this.#groups);
  }

  /** Leaves as little as possible for the publishing commit to hold. */
  async writeAhead(): Promise<void> {
    await this.finishGroups();
    await this.#staging?.flush();
  }

  get addition(): Addition {
    const { held, heldSize } = this.#cutter;
    const contents = this.#page ? [this.#page] : held;
    return { table: this.#table, contents, size: heldSize };
  }

  get writes(): Writes {
    return this.#staging?.writes() ?? { checks: [], mutations: [] };
  }

  async discard(): Promise<void> {
    await this.#staging?.discard();
  }

  async #stage(batch: SizedBatch): Promise<void> {
    this.#staging ??= new Staging(this.#context.kv, this.#table.id);
    this.#groups.push(await writeGroup(this.#staging, this.#table, batch));
  }
}
