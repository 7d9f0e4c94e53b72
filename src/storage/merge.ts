import type { Batch } from "../types/vector.ts";
import { sumOf } from "./batches.ts";
import type { Context } from "./context.ts";
import { Cutter, rowSizesOf, type SizedBatch } from "./cutter.ts";
import { isGroup, type ManifestNode } from "./manifest.ts";
import {
  fetchGroup,
  GROUP_CAPACITY,
  type RowGroup,
  writeGroup,
} from "./row_group.ts";
import type { Table } from "./schema.ts";
import type { Staging } from "./staging.ts";
import { Run } from "./tail.ts";

/** A group this full is never merged again. */
const SETTLED_FULLNESS = 1 / 2;

/** A group waits to be merged until that makes it this many times as large. */
const GROWTH = 4;

type Open = RowGroup | Run;

function fullnessOf(node: Open): number {
  const size = node instanceof Run
    ? sumOf(node.batches, (batch) => rowSizesOf(batch).reduce((a, b) => a + b))
    : node.size;
  return Math.max(node.span / GROUP_CAPACITY.rows, size / GROUP_CAPACITY.size);
}

function isOpen(node: ManifestNode | Run): node is Open {
  return node instanceof Run ||
    (isGroup(node) && fullnessOf(node) < SETTLED_FULLNESS);
}

/** Where the open groups at the end of `nodes` begin. */
export function firstOpen(nodes: readonly (ManifestNode | Run)[]): number {
  return nodes.findLastIndex((node) => !isOpen(node)) + 1;
}

/** How many of the open nodes at a table's end can be left as they are. */
function countToLeave(open: readonly Open[]): number {
  let rest = sumOf(open, fullnessOf);
  if (rest >= 1) return 0;
  for (const [index, node] of open.entries()) {
    if (node instanceof Run || rest >= GROWTH * fullnessOf(node)) return index;
    rest -= fullnessOf(node);
  }
  return open.length;
}

/** Turns runs of the tail into row groups, and small groups into larger ones. */
export class Merger {
  /** The groups whose rows have been copied. */
  readonly replaced: RowGroup[] = [];
  /** The new groups that a later merge will read, with their rows. */
  readonly open = new Map<RowGroup, Batch>();
  readonly #context: Context;
  readonly #table: Table;
  readonly #staging: Staging;

  constructor(context: Context, table: Table, staging: Staging) {
    this.#context = context;
    this.#table = table;
    this.#staging = staging;
  }

  /** The same rows in the same order; `null` if another fold came first. */
  async merge(
    stored: readonly ManifestNode[],
    added: readonly (RowGroup | Run)[],
  ): Promise<ManifestNode[] | null> {
    const merged = stored.slice(0, firstOpen(stored));
    let open = stored.slice(merged.length) as Open[];
    for (const node of added) {
      if (node instanceof Run || fullnessOf(node) < SETTLED_FULLNESS) {
        open.push(node);
        continue;
      }
      // Nothing will ever join the nodes before a settled group.
      const groups = await this.#rewrite(open);
      if (!groups) return null;
      merged.push(...groups, node);
      open = [];
    }
    const left = open.splice(0, countToLeave(open)) as RowGroup[];
    const groups = await this.#rewrite(open);
    return groups && [...merged, ...left, ...groups];
  }

  async #rewrite(nodes: readonly Open[]): Promise<RowGroup[] | null> {
    if (nodes.length <= 1 && nodes.every(isGroup)) return [...nodes];
    const table = this.#table;
    const sources = await Promise.all(
      nodes.map((node) =>
        node instanceof Run
          ? node
          : fetchGroup(this.#context, table, node, table.columns)
      ),
    );
    const cutter = new Cutter(table, GROUP_CAPACITY);
    const groups: RowGroup[] = [];
    for (const source of sources) {
      if (!source) return null;
      for (const batch of source instanceof Run ? source.batches : [source()]) {
        for (const full of cutter.add(batch)) {
          groups.push(await this.#write(full));
        }
      }
    }
    for (const rest of cutter.finish()) groups.push(await this.#write(rest));
    this.replaced.push(...nodes.filter(isGroup));
    return groups;
  }

  async #write(batch: SizedBatch): Promise<RowGroup> {
    const group = await writeGroup(this.#staging, this.#table, batch);
    if (fullnessOf(group) < SETTLED_FULLNESS) this.open.set(group, batch);
    return group;
  }
}
