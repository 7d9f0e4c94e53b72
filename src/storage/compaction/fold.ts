// A fold writes a table's next manifest: with the tail's rows, without dead ones.
import { sumOf } from "../batches.ts";
import { firstKeptRow } from "../bookmark.ts";
import type { Context } from "../context.ts";
import { loadRowSet, writeRowSet } from "../dead_rows.ts";
import { Expiry } from "../expiry.ts";
import type { Head, HeadRecord } from "../head.ts";
import {
  loadPage,
  type ManifestNode,
  paginate,
  writeNodes,
} from "../manifest.ts";
import type { Receipt } from "../receipt.ts";
import type { Table } from "../schema.ts";
import { loadTail, Run, Tail } from "../tail.ts";
import { gatherClusters } from "./gather.ts";
import { firstOpen, merge } from "./merge.ts";
import { Pruner } from "./prune.ts";
import { type Folded, publish } from "./publish.ts";
import { Rewrite } from "./rewrite.ts";

/** `expiry` leaves the tail alone, and `vacuum` leaves no dead row or column. */
export type Purpose = "tail" | "expiry" | "vacuum";

const FULL_TAIL = { pieces: 64, rows: 16_384, bytes: 512 * 1024 };

/** A tail grows this long only after folds have failed. */
const MAX_PIECES_AT_ONCE = 256;

/** How often a vacuum starts again when other folds come first. */
const VACUUM_TRIES = 5;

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

/** Folds a table, unless another writer does so first. */
export async function foldTable(
  context: Context,
  receipt: Receipt,
  { id }: Table,
  purpose: Purpose,
): Promise<void> {
  const { catalogs, heads } = context;
  for (let tries = purpose === "vacuum" ? VACUUM_TRIES : 1; tries > 0;) {
    const table = catalogs.latest.withId(id);
    if (!table || table.damage) return;
    const head = purpose === "tail"
      ? heads.known(table)
      : (await heads.read([table]))[0];
    if (!head) return;
    // An older edition would leave out the columns that have been added since.
    if (head.edition !== table.edition) {
      await catalogs.refresh();
      if (catalogs.latest.withId(id) === table) return;
      continue;
    }
    const outcome = await fold(context, receipt, table, head, purpose);
    if (outcome === "done") return;
    if (outcome === "overtaken") tries--;
  }
}

async function fold(
  context: Context,
  receipt: Receipt,
  table: Table,
  head: Head,
  purpose: Purpose,
): Promise<"done" | "unfinished" | "overtaken"> {
  const [stored, dead, whole, keptFrom] = await Promise.all([
    loadPage(context, table, head.manifest),
    loadRowSet(context, table, head.dead),
    purpose === "expiry"
      ? new Tail(head.tailFrom, [])
      : loadTail(context, table, head),
    firstKeptRow(context.kv, table),
  ]);
  if (!stored || !dead || !whole) return "overtaken";
  const tail = new Tail(whole.from, whole.pieces.slice(0, MAX_PIECES_AT_ONCE));
  const allDead = dead.union(tail.deletionsBefore(Infinity));
  const expiry = Expiry.of(table, context.now(), keptFrom);
  const rewrite = new Rewrite(context, table, allDead, expiry);
  const { staging } = rewrite.writer;
  try {
    const pruner = new Pruner(rewrite, rowsOf(stored), purpose === "vacuum");
    const nodes = await pruner.prune(await withTail(rewrite, stored, tail));
    const isUnchanged = tail.pieces.length + rewrite.replaced.length === 0;
    if (isUnchanged && rewrite.dead === dead) return "done";

    const top = await arranged(context, rewrite, nodes, keptFrom);
    // A row may be deleted just as it expires, and then be in no group at all.
    const left = rewrite.dead.without(0, top[0]?.start ?? Infinity);
    const folded: Folded = {
      head,
      tail,
      manifest: await writeNodes(context, staging, top),
      dead: left === dead
        ? head.dead
        : left.size > 0
        ? await writeRowSet(context, staging, left)
        : null,
      rowCountChange: rowsOf(top) - left.size -
        (rowsOf(stored) - dead.size + tail.growth),
    };
    const next = await publish(context, receipt, rewrite, folded);
    if (!next) return "overtaken";
    const isTailLeft = tail.to < whole.to ||
      (purpose === "tail" && timesFull(next) > 0);
    return pruner.isUnfinished || isTailLeft ? "unfinished" : "done";
  } finally {
    await staging.discard();
  }
}

function rowsOf(nodes: readonly ManifestNode[]): number {
  return sumOf(nodes, ({ rows }) => rows);
}

async function withTail(
  rewrite: Rewrite,
  stored: readonly ManifestNode[],
  tail: Tail,
): Promise<readonly ManifestNode[]> {
  if (tail.pieces.length === 0) return stored;
  const added: (ManifestNode | Run)[][] = [];
  for (const node of tail.nodes) {
    const staged = node instanceof Run ? undefined : await rewrite.open(node);
    if (staged) rewrite.replace(node, node.rows);
    added.push(staged ?? [node]);
  }
  return await merge(rewrite, stored, added.flat());
}

/** The top page: what is done with goes into clusters and pages. */
async function arranged(
  context: Context,
  rewrite: Rewrite,
  nodes: readonly ManifestNode[],
  keptFrom: number,
): Promise<ManifestNode[]> {
  const { table, writer: { staging } } = rewrite, settled = firstOpen(nodes);
  const [done, waiting] = await gatherClusters(
    rewrite,
    nodes.slice(0, settled),
    keptFrom,
  );
  const paged = await paginate(context, table, staging, done);
  return [...paged, ...waiting, ...nodes.slice(settled)];
}
