// A table's row groups, in order, as a tree of immutable pages. A node's place
// is counted from its page's, so a page can be written before its own is known.
import { filled, sumOf } from "./batches.ts";
import {
  type Ends,
  joinSummaries,
  mayMeet,
  summarize,
  type Summary,
} from "./bounds.ts";
import { labelOf } from "./definition.ts";
import type { Context, Loading } from "./context.ts";
import { type BlobRef, blobText } from "./keys.ts";
import { sealJson, unsealJson } from "./record.ts";
import type { Place, RowGroup } from "./row_group.ts";
import type { StoredColumn, Table } from "./schema.ts";
import type { Staging } from "./staging.ts";

export interface PageRef extends Place {
  readonly rows: number;
  /** The row groups under it, and the stored bytes of their chunks. */
  readonly groups: number;
  readonly bytes: number;
  /** 1 for a page of row groups. */
  readonly height: number;
  readonly blob: BlobRef;
  /** By column id. A page that a piece names has none. */
  readonly summaries?: Readonly<Record<number, Summary>>;
}

/** The groups of a cluster all have one place. No other nodes overlap. */
export type ManifestNode = RowGroup | PageRef;

const PAGE_LENGTH = 32;

/** Parsed JSON takes about this many times the memory of its text. */
const PARSED_GROWTH = 2;

/** Open at both ends, and with a count that means neither no NULL nor only NULLs. */
const UNKNOWN: Summary = { nulls: 0.5 };

export function isGroup(node: object): node is RowGroup {
  return "chunks" in node;
}

function heightOf(node: ManifestNode): number {
  return isGroup(node) ? 0 : node.height;
}

export function groupsOf(node: ManifestNode): number {
  return isGroup(node) ? 1 : node.groups;
}

export function bytesOf(node: ManifestNode): number {
  if (!isGroup(node)) return node.bytes;
  return sumOf(Object.values(node.chunks), ({ length }) => length);
}

export function summaryOf(
  node: ManifestNode,
  column: StoredColumn,
): Summary {
  const summaries = isGroup(node) ? node.chunks : node.summaries;
  if (!summaries) return UNKNOWN;
  const stored = summaries[column.id];
  if (stored) return stored;
  const ofOne = summarize(filled(column, 1));
  return { ...ofOne, nulls: ofOne.nulls * node.rows };
}

/** False only when no row under the node can meet the bound. */
export function mayHold(
  node: ManifestNode,
  column: StoredColumn,
  bound: Ends,
): boolean {
  return mayMeet(summaryOf(node, column), node.rows, bound);
}

/** The nodes, with their places counted from `distance` earlier. */
export function moved<Node extends ManifestNode>(
  nodes: readonly Node[],
  distance: number,
): Node[] {
  return nodes.map((node) => ({ ...node, start: node.start + distance }));
}

export async function writeNodes(
  { cache }: Context,
  staging: Staging,
  nodes: readonly ManifestNode[],
): Promise<BlobRef> {
  const bytes = sealJson({ nodes });
  const blob = await staging.addWhole(bytes);
  cache.set(blobText(blob), nodes, bytes.length * PARSED_GROWTH);
  return blob;
}

/** A page that takes the place of one or more nodes. */
export async function writePage(
  context: Context,
  table: Table,
  staging: Staging,
  nodes: readonly ManifestNode[],
): Promise<PageRef> {
  const { start } = nodes[0]!, last = nodes.at(-1)!;
  const summaries = table.columns.map((column) => [
    column.id,
    joinSummaries(nodes.map((node) => [summaryOf(node, column), node.rows])),
  ]);
  return {
    start,
    span: last.start + last.span - start,
    rows: sumOf(nodes, ({ rows }) => rows),
    groups: sumOf(nodes, groupsOf),
    bytes: sumOf(nodes, bytesOf),
    height: nodes.reduce((most, node) => Math.max(most, heightOf(node)), 0) + 1,
    blob: await writeNodes(context, staging, moved(nodes, -start)),
    summaries: Object.fromEntries(summaries),
  };
}

export function loadPage(
  { blobs, cache }: Context,
  table: Table,
  blob: BlobRef | null,
): Loading<readonly ManifestNode[]> {
  if (!blob) return [];
  return cache.get<ManifestNode[]>(blobText(blob)) ??
    blobs.read(table.id, blob).then((bytes) => {
      if (!bytes) return null;
      const what = `the manifest of ${labelOf(table)}`;
      const { nodes } = unsealJson<{ nodes: ManifestNode[] }>(bytes, what);
      cache.set(blobText(blob), nodes, bytes.length * PARSED_GROWTH);
      return nodes;
    });
}

/**
 * Moves each full run of nodes into a page, as a counter carries. A run is of
 * one height, with any lower nodes that lie among those. The top page thus grows
 * with the logarithm of the table, and an append writes no other page twice.
 */
export async function paginate(
  context: Context,
  table: Table,
  staging: Staging,
  nodes: readonly ManifestNode[],
): Promise<ManifestNode[]> {
  const top: ManifestNode[] = [];
  const endsInFullRun = (): boolean =>
    top.length >= PAGE_LENGTH &&
    top.slice(-PAGE_LENGTH).every((n) => heightOf(n) <= heightOf(top.at(-1)!));
  for (const node of nodes) {
    top.push(node);
    while (endsInFullRun()) {
      const run = top.splice(-PAGE_LENGTH);
      top.push(await writePage(context, table, staging, run));
    }
  }
  return top;
}
