// Gathers settled groups into clusters.
import type { Batch } from "../../types/vector.ts";
import { concatBatches, sumOf } from "../batches.ts";
import { CLUSTER_CAPACITY, makesClusters, seriesOrder } from "../cluster.ts";
import { isGroup, type ManifestNode, summaryOf } from "../manifest.ts";
import type { RowGroup } from "../row_group.ts";
import { columnNamed } from "../schema.ts";
import type { Rewrite } from "./rewrite.ts";

/** Small groups do not pile up in the top page. */
const MOST_GROUPS = 32;

function fits(groups: readonly RowGroup[]): boolean {
  return groups.length <= MOST_GROUPS &&
    sumOf(groups, ({ rows }) => rows) <= CLUSTER_CAPACITY.rows &&
    sumOf(groups, ({ size }) => size) <= CLUSTER_CAPACITY.size;
}

/**
 * The nodes that are done with, and those after them that wait: for more groups,
 * or for a bookmark to pass.
 */
export async function gatherClusters(
  rewrite: Rewrite,
  nodes: readonly ManifestNode[],
  keptFrom: number,
): Promise<[done: ManifestNode[], waiting: ManifestNode[]]> {
  if (!makesClusters(rewrite.context, rewrite.table)) return [[...nodes], []];
  const done: ManifestNode[] = [], waiting: RowGroup[] = [];
  for (const [index, node] of nodes.entries()) {
    if (!isGroup(node) || node.final) {
      done.push(...waiting.splice(0), node);
      continue;
    }
    if (!fits([...waiting, node])) {
      if (node.start > keptFrom) {
        return [done, [...waiting, ...nodes.slice(index)]];
      }
      done.push(...await cluster(rewrite, waiting.splice(0)));
    }
    waiting.push(node);
  }
  return [done, waiting];
}

async function cluster(
  rewrite: Rewrite,
  groups: readonly RowGroup[],
): Promise<ManifestNode[]> {
  const { table, writer } = rewrite;
  const asTheyAre = groups.map((group): RowGroup => ({
    ...group,
    final: true,
  }));
  const series = columnNamed(table, table.series)!;
  const isOneSeries = (group: RowGroup): boolean => {
    const { min, max } = summaryOf(group, series);
    return min !== undefined && min === max;
  };
  if (groups.length < 2 || groups.every(isOneSeries)) return asTheyAre;

  const batches: Batch[] = [];
  for (const group of groups) {
    const rows = await rewrite.read(group);
    if (!rows) return asTheyAre;
    batches.push(rows);
  }
  const counts = batches.map(({ length }) => length);
  const all = concatBatches(writer.columns, batches.splice(0));
  const order = seriesOrder(table, all);
  if (!order) return asTheyAre;
  groups.forEach((group, i) => {
    rewrite.replace(group, counts[i]!);
    rewrite.purged(group);
  });
  return [await writer.cluster(all, order)];
}
