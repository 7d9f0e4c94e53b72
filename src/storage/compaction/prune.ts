// Rewrites the groups in which enough rows are deleted or expired.
import { sumOf } from "../batches.ts";
import { Cutter } from "../cutter.ts";
import { isGroup, type ManifestNode, type PageRef } from "../manifest.ts";
import type { RowGroup } from "../row_group.ts";
import type { Rewrite } from "./rewrite.ts";

const MOST_DEAD_SHARE = 1 / 8;
/** Every scan loads the dead rows, so in a large table the share is smaller. */
const MOST_DEAD_ROWS = 32_768;
/** Keeps a fold's list of garbage within its commit. */
const MOST_REPLACED = 4000;

const UNBOUNDED = { rows: Infinity, size: Infinity };

export class Pruner {
  /** Whether it left work for another fold. */
  isUnfinished = false;
  readonly #rewrite: Rewrite;
  readonly #isThorough: boolean;
  readonly #deadShare: number;

  constructor(rewrite: Rewrite, tableRows: number, isThorough: boolean) {
    this.#rewrite = rewrite;
    this.#isThorough = isThorough;
    this.#deadShare = isThorough
      ? 0
      : Math.min(MOST_DEAD_SHARE, MOST_DEAD_ROWS / tableRows);
  }

  async prune(nodes: readonly ManifestNode[]): Promise<ManifestNode[]> {
    const kept: ManifestNode[] = [];
    for (const same of Map.groupBy(nodes, ({ start }) => start).values()) {
      this.isUnfinished ||= this.#rewrite.replaced.length > MOST_REPLACED;
      if (this.isUnfinished) kept.push(...same);
      else if (same.every(isGroup)) kept.push(...await this.#pruneGroups(same));
      else kept.push(...await this.#prunePage(same[0] as PageRef));
    }
    return kept;
  }

  async #prunePage(page: PageRef): Promise<ManifestNode[]> {
    const rewrite = this.#rewrite;
    const mayChange = this.#isThorough || this.#deadIn(page) > 0 ||
      rewrite.expiry?.mayTouch(page);
    const before = mayChange && await rewrite.open(page);
    if (!before) return [page];
    const after = await this.prune(before);
    if (before.every((node, i) => node === after[i])) return [page];
    rewrite.replace(page, page.rows);
    return after.length > 0 ? [await rewrite.writer.page(after)] : [];
  }

  /** One group, or those of one cluster. */
  async #pruneGroups(groups: readonly RowGroup[]): Promise<RowGroup[]> {
    if (!this.#isDue(groups)) return [...groups];
    const kept: RowGroup[] = [];
    let isAllRead = true;
    for (const group of groups) {
      const rest = await this.#pruneGroup(group);
      kept.push(...rest ?? [group]);
      isAllRead &&= rest !== undefined;
    }
    if (isAllRead) this.#rewrite.purged(groups[0]!);
    return kept;
  }

  #isDue(groups: readonly RowGroup[]): boolean {
    const { expiry } = this.#rewrite, dead = this.#deadIn(groups[0]!);
    const rows = sumOf(groups, ({ rows }) => rows);
    return this.#isThorough || (dead > 0 && dead >= rows * this.#deadShare) ||
      (expiry !== undefined &&
        (groups.every((group) => expiry.covers(group)) ||
          groups.some((group) => expiry.isOverdue(group))));
  }

  async #pruneGroup(group: RowGroup): Promise<RowGroup[] | undefined> {
    const rewrite = this.#rewrite, { writer } = rewrite;
    const count = rewrite.expiry?.covers(group)
      ? 0
      : (await rewrite.read(group, []))?.length;
    if (count === undefined) return undefined;
    if (count === group.rows && !this.#hasDroppedColumn(group)) return [group];
    const rows = count > 0 ? await rewrite.read(group) : null;
    if (rows === undefined) return undefined;
    rewrite.replace(group, count);
    if (!rows) return [];
    // The cutter also rids the dictionaries of what only deleted rows used.
    const cutter = new Cutter(writer.columns, UNBOUNDED);
    const [batch] = [...cutter.add(rows), ...cutter.finish()];
    return [{ ...await writer.groupAt(batch!, group), final: group.final }];
  }

  #deadIn({ start, span }: ManifestNode): number {
    return this.#rewrite.dead.countIn(start, start + span);
  }

  #hasDroppedColumn({ chunks }: RowGroup): boolean {
    const ids = new Set(this.#rewrite.writer.columns.map(({ id }) => id));
    return Object.keys(chunks).some((id) => !ids.has(Number(id)));
  }
}
