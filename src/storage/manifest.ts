// A table's row groups, in order, as a tree of immutable pages. Nodes hold spans
// and not row numbers, so a page can be written before its place is known.
import { sumOf } from "./batches.ts";
import { BlobBuilder } from "./blob.ts";
import { labelOf } from "./catalog.ts";
import type { Context, Loading } from "./context.ts";
import type { BlobRef } from "./keys.ts";
import { sealJson, unsealJson } from "./record.ts";
import type { RowGroup } from "./row_group.ts";
import type { Table } from "./schema.ts";
import type { Staging } from "./staging.ts";

export interface PageRef {
  readonly span: number;
  /** 1 for a page of row groups. */
  readonly height: number;
  readonly blob: BlobRef;
}

export type ManifestNode = RowGroup | PageRef;

const PAGE_LENGTH = 32;

/** Parsed JSON takes about this many times the memory of its text. */
const PARSED_GROWTH = 2;

export function isGroup(node: object): node is RowGroup {
  return "chunks" in node;
}

function heightOf(node: ManifestNode): number {
  return isGroup(node) ? 0 : node.height;
}

export async function writePage(
  { cache }: Context,
  staging: Staging,
  nodes: readonly ManifestNode[],
): Promise<PageRef> {
  const builder = new BlobBuilder();
  const { length } = builder.add(sealJson({ nodes }));
  const blob = await staging.add(builder.parts());
  cache.set(cacheKey(blob), nodes, length * PARSED_GROWTH);
  const span = sumOf(nodes, (node) => node.span);
  return { span, height: heightOf(nodes[0]!) + 1, blob };
}

export function loadPage(
  { blobs, cache }: Context,
  table: Table,
  blob: BlobRef | null,
): Loading<readonly ManifestNode[]> {
  if (!blob) return [];
  return cache.get<ManifestNode[]>(cacheKey(blob)) ??
    blobs.read(table.id, blob).then((bytes) => {
      if (!bytes) return null;
      const what = `the manifest of ${labelOf(table)}`;
      const { nodes } = unsealJson<{ nodes: ManifestNode[] }>(bytes, what);
      cache.set(cacheKey(blob), nodes, bytes.length * PARSED_GROWTH);
      return nodes;
    });
}

export function forgetPage({ cache }: Context, blob: BlobRef): void {
  cache.delete(cacheKey(blob));
}

function cacheKey(blob: BlobRef): string {
  return `${blob.stage} ${blob.index}`;
}

/**
 * Moves each full run of nodes of one height into a page, as a counter carries.
 * The top page thus grows with the logarithm of the table, and no other page is
 * ever written twice.
 */
export async function paginate(
  context: Context,
  staging: Staging,
  nodes: readonly ManifestNode[],
): Promise<ManifestNode[]> {
  const top: ManifestNode[] = [];
  for (const node of nodes) {
    top.push(node);
    while (
      top.length >= PAGE_LENGTH &&
      heightOf(top.at(-PAGE_LENGTH)!) === heightOf(top.at(-1)!)
    ) top.push(await writePage(context, staging, top.splice(-PAGE_LENGTH)));
  }
  return top;
}
