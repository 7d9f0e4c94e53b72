import { MsqlError } from "../types/error.ts";
import type { Batch } from "../types/vector.ts";
import { sumOf } from "./batches.ts";
import type { ColumnBound } from "./bounds.ts";
import { labelOf } from "./definition.ts";
import { LentArrays } from "./codec/arrays.ts";
import type { Context, Loading } from "./context.ts";
import { loadRowSet } from "./dead_rows.ts";
import type { Expiry } from "./expiry.ts";
import { lastHeadOf } from "./garbage.ts";
import type { Head } from "./head.ts";
import type { Hold } from "./holds.ts";
import {
  groupsOf,
  isGroup,
  loadPage,
  type ManifestNode,
  mayHold,
} from "./manifest.ts";
import { damaged } from "./record.ts";
import type { FetchedGroup } from "./row_group.ts";
import type { RowSet } from "./row_set.ts";
import { columnAt, type StoredColumn, type Table } from "./schema.ts";
import { type RowRange, Sieve } from "./sieve.ts";
import { loadTail, Run } from "./tail.ts";

export interface ScanRequest {
  /** Indexes for `columnAt`, in the order wanted. May be empty. */
  readonly columns: readonly number[];
  /** A hint: row groups in which no row can meet them all are skipped. */
  readonly bounds?: readonly ColumnBound[];
  /** May turn a row group down. It sees the cached vectors, dead rows and all. */
  readonly isWanted?: (stored: Batch) => boolean;
  /** Exact: only the rows with these numbers. */
  readonly rows?: RowRange;
  /** Also the expired rows that are still stored, as behind a bookmark. */
  readonly withExpired?: boolean;
  /** The caller is done with each batch when it asks for the next. */
  readonly borrows?: boolean;
  /** Added to as the scan goes. */
  readonly stats?: ScanStats;
}

/** A chunk is one wanted column of one row group. The tail has none. */
export interface ScanStats {
  rows: number;
  chunksRead: number;
  chunksSkipped: number;
}

/** A table at one moment. */
export interface View {
  readonly table: Table;
  readonly head: Head;
  readonly expiry: Expiry | undefined;
  /** Lives as long as a scan does. */
  readonly hold?: Hold;
  /** Worked out by the first scan. */
  dead?: RowSet;
}

type ScanNode = ManifestNode | Run;

interface Step {
  /** The row number at which the node starts. */
  readonly from: number;
  readonly node: ScanNode;
  readonly loading: Loading<FetchedGroup | readonly ManifestNode[]>;
  /** The stored bytes that are being read for it. */
  readonly bytes: number;
}

/** Returns false on finding that something has been deleted. */
type Progress = Generator<Batch | Promise<void>, boolean>;

const READ_AHEAD_NODES = 32;
const READ_AHEAD_BYTES = 2 * 2 ** 20;

/**
 * One pass over the rows of a view. A fold may delete what its head leads to at
 * any moment. Rows keep their numbers, so the scan then takes up the last head
 * of the same epoch, and goes on from the row that it had reached.
 */
export class Scan {
  readonly #context: Context;
  readonly #view: View;
  readonly #request: ScanRequest;
  readonly #columns: readonly StoredColumn[];
  readonly #stats: ScanStats;
  readonly #end: number;
  readonly #expiry: Expiry | undefined;
  readonly #lent: LentArrays | undefined;
  #head: Head;
  #sieve: Sieve | undefined;
  /** Every row before this is done. */
  #next: number;
  /** Some groups of a cluster are done, and no row number can say which. */
  #isPartway = false;

  constructor(context: Context, view: View, request: ScanRequest) {
    this.#context = context;
    this.#view = view;
    this.#head = view.head;
    this.#request = request;
    this.#expiry = request.withExpired ? undefined : view.expiry;
    this.#lent = request.borrows ? new LentArrays() : undefined;
    this.#columns = request.columns.map((index) => columnAt(view.table, index));
    this.#stats = request.stats ?? { rows: 0, chunksRead: 0, chunksSkipped: 0 };
    this.#next = Math.max(request.rows?.from ?? 0, 0);
    this.#end = Math.min(request.rows?.to ?? Infinity, view.head.nextRow);
  }

  *batches(): Generator<Batch | Promise<void>, void> {
    while (this.#next < this.#end && !(yield* this.#readHead())) {
      yield unwatched(this.#moveToLastHead());
    }
  }

  async #moveToLastHead(): Promise<void> {
    const { table } = this.#view, { epoch, manifest } = this.#head;
    const [newest] = await this.#context.heads.read([table]);
    const head = newest?.epoch === epoch
      ? newest
      : await lastHeadOf(this.#context, table, epoch);
    if (!head) throw snapshotGone(table);
    if (this.#isPartway || head.manifest?.stage === manifest?.stage) {
      throw damaged(labelOf(table), "some of its rows are missing");
    }
    this.#head = head;
  }

  *#readHead(): Progress {
    const context = this.#context, view = this.#view, { table } = view;
    const { manifest, dead, tailFrom } = this.#head;
    const tailDeletes = view.head.lastDeletion >= tailFrom;
    const loadingTail = (this.#end > tailFrom || tailDeletes) &&
      unwatched(loadTail(context, table, this.#head));
    const loadingTop = this.#next < tailFrom &&
      unwatched(loadPage(context, table, manifest));
    if (!view.dead) {
      const folded = yield* wait(loadRowSet(context, table, dead));
      const tail = loadingTail && tailDeletes && (yield* wait(loadingTail));
      if (!folded || tail === null) return false;
      view.dead = folded.union(
        tail ? tail.deletionsBefore(view.head.nextRow) : [],
      );
    }
    const range = { from: this.#next, to: this.#end };
    this.#sieve = new Sieve(context, table, view.dead, this.#expiry, range);
    if (loadingTop) {
      const top = yield* wait(loadingTop);
      if (!top || !(yield* this.#readNodes(top, 0))) return false;
    }
    if (!loadingTail) return true;
    const tail = yield* wait(loadingTail);
    return tail !== null && (yield* this.#readNodes(tail.nodes, 0));
  }

  *#readNodes(nodes: readonly ScanNode[], base: number): Progress {
    let previous: number | undefined;
    for (const { from, node, loading } of this.#readAhead(nodes, base)) {
      this.#isPartway = from === previous;
      previous = from;
      const loaded = yield* wait(loading);
      if (loaded === null) return false;
      if (typeof loaded === "function") {
        if (isGroup(node)) this.#stats.chunksRead += this.#columns.length;
        this.#lent?.reclaim();
        const batch = loaded(this.#lent);
        this.#stats.rows += batch.length;
        if (batch.length > 0) yield batch;
      } else if (!(yield* this.#readNodes(loaded, from))) return false;
      this.#next = Math.max(this.#next, from + node.span);
    }
    this.#isPartway = false;
    return true;
  }

  /** Yields the wanted nodes, having begun to load some that come later. */
  *#readAhead(nodes: readonly ScanNode[], base: number): Generator<Step> {
    const first = this.#next;
    const window: Step[] = [];
    let bytes = 0;
    for (const node of nodes) {
      const from = base + node.start;
      if (from >= this.#end) break;
      if (from + node.span <= first) continue;
      if (!(node instanceof Run) && this.#isRuledOut(node)) {
        this.#stats.chunksSkipped += groupsOf(node) * this.#columns.length;
        continue;
      }
      const step = this.#begin(node, from);
      window.push(step);
      bytes += step.bytes;
      while (
        window.length >= READ_AHEAD_NODES ||
        (window.length > 1 && bytes > READ_AHEAD_BYTES)
      ) {
        bytes -= window[0]!.bytes;
        yield window.shift()!;
      }
    }
    while (window.length > 0) yield window.shift()!;
  }

  #isRuledOut(node: ManifestNode): boolean {
    const { table } = this.#view;
    if (this.#expiry?.covers(node)) return true;
    return this.#request.bounds?.some((bound) => {
      const column = table.columns[bound.column];
      return column && !mayHold(node, column, bound);
    }) ?? false;
  }

  #begin(node: ScanNode, from: number): Step {
    const loading = unwatched(
      node instanceof Run || isGroup(node)
        ? this.#sieve!.fetch(node, from, this.#columns, this.#request.isWanted)
        : loadPage(this.#context, this.#view.table, node.blob),
    );
    const bytes = loading instanceof Promise && isGroup(node)
      ? sumOf(this.#columns, ({ id }) => node.chunks[id]?.length ?? 0)
      : 0;
    return { from, node, loading, bytes };
  }
}

function snapshotGone(table: Table): MsqlError {
  return new MsqlError(
    "storage_failure",
    `${
      labelOf(table)
    } changed while this process stood still, and the rows that it was reading have been cleared away`,
    { hint: "run the statement again" },
  );
}

/** A scan may be dropped at any point, and then nobody sees its reads fail. */
function unwatched<T>(value: T): T {
  if (value instanceof Promise) value.catch(() => {});
  return value;
}

function* wait<T>(loading: Loading<T>): Generator<Promise<void>, T | null> {
  if (!(loading instanceof Promise)) return loading;
  let result: T | null = null;
  yield unwatched(loading.then((value) => void (result = value)));
  return result;
}
