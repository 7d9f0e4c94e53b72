// Turns runs of the tail into row groups, and small groups into larger ones.
import { sumOf } from "../batches.ts";
import { Cutter, rowSizesOf, type SizedBatch } from "../cutter.ts";
import { isGroup, type ManifestNode } from "../manifest.ts";
import { GROUP_CAPACITY, type RowGroup } from "../row_group.ts";
import type { Leaf } from "../sieve.ts";
import { Run } from "../tail.ts";
import type { Rewrite } from "./rewrite.ts";

/** A group this full is never merged again. */
const SETTLED_FULLNESS = 1 / 2;

/** A group waits to be merged until that makes it this many times as large. */
const GROWTH = 4;

function fullnessOf(node: Leaf): number {
  const size = node instanceof Run
    ? sumOf(node.batches, (batch) => rowSizesOf(batch).reduce((a, b) => a + b))
    : node.size;
  return Math.max(node.rows / GROUP_CAPACITY.rows, size / GROUP_CAPACITY.size);
}

function isOpen(node: ManifestNode | Run): boolean {
  return node instanceof Run ||
    (isGroup(node) && !node.final && fullnessOf(node) < SETTLED_FULLNESS);
}

/** Where the open groups at the end of `nodes` begin. */
export function firstOpen(nodes: readonly ManifestNode[]): number {
  return nodes.findLastIndex((node) => !isOpen(node)) + 1;
}

/** How many of the open nodes at a table's end can be left as they are. */
function countToLeave(open: readonly Leaf[]): number {
  let rest = sumOf(open, fullnessOf);
  if (rest >= 1) return 0;
  for (const [index, node] of open.entries()) {
    if (node instanceof Run || rest >= GROWTH * fullnessOf(node)) return index;
    rest -= fullnessOf(node);
  }
  return open.length;
}

export async function merge(
  rewrite: Rewrite,
  stored: readonly ManifestNode[],
  added: readonly (ManifestNode | Run)[],
): Promise<ManifestNode[]> {
  const merged = stored.slice(0, firstOpen(stored));
  let open = stored.slice(merged.length) as Leaf[];
  for (const node of added) {
    if (isOpen(node)) {
      open.push(node as Leaf);
      continue;
    }
    // Nothing will ever join the nodes before a settled one.
    merged.push(...await join(rewrite, open), node as ManifestNode);
    open = [];
  }
  const left = open.splice(0, countToLeave(open)) as RowGroup[];
  return [...merged, ...left, ...await join(rewrite, open)];
}

async function join(
  rewrite: Rewrite,
  leaves: readonly Leaf[],
): Promise<RowGroup[]> {
  if (leaves.length <= 1 && leaves.every(isGroup)) return [...leaves];
  const cutter = new Cutter(rewrite.writer.columns, GROUP_CAPACITY);
  const groups: RowGroup[] = [];
  const write = async (batches: Iterable<SizedBatch>): Promise<void> => {
    for (const batch of batches) {
      const group = await rewrite.writer.group(batch);
      if (isOpen(group)) rewrite.keepAtHand(group, batch);
      groups.push(group);
    }
  };
  for (const leaf of leaves) {
    const rows = await rewrite.read(leaf);
    await write(rows ? cutter.add(rows) : cutter.finish());
    if (rows) {
      rewrite.replace(leaf, rows.length);
      rewrite.purged(leaf);
    } else groups.push({ ...leaf as RowGroup, final: true });
  }
  await write(cutter.finish());
  return groups;
}
