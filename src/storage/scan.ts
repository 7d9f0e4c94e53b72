import type { Batch } from "../types/vector.ts";
import { sliceBatch, sumOf } from "./batches.ts";
import { type ColumnBound, mayMeet } from "./bounds.ts";
import { labelOf, tableGone } from "./catalog.ts";
import type { Context, Loading } from "./context.ts";
import type { Head } from "./head.ts";
import { isGroup, loadPage, type ManifestNode } from "./manifest.ts";
import { damaged } from "./record.ts";
import { type FetchedGroup, fetchGroup } from "./row_group.ts";
import type { StoredColumn, Table } from "./schema.ts";
import { loadTail, Run } from "./tail.ts";

export interface ScanRequest {
  /** Indexes into the table's columns, in the order wanted. May be empty. */
  readonly columns: readonly number[];
  /** A hint: row groups in which no row can meet them all are skipped. */
  readonly bounds?: readonly ColumnBound[];
  /** Exact: only the rows numbered from `from` up to, but not including, `to`. */
  readonly rows?: { readonly from: number; readonly to: number };
  /** Added to as the scan goes. */
  readonly stats?: ScanStats;
}

/** A chunk is one wanted column of one row group. The tail has none. */
export interface ScanStats {
  rows: number;
  chunksRead: number;
  chunksSkipped: number;
}

type ScanNode = ManifestNode | Run;
type Loaded = FetchedGroup | readonly ManifestNode[];

interface Step {
  /** The number of the node's first row. */
  readonly from: number;
  readonly node: ScanNode;
  /** Absent for a group that the bounds rule out. */
  readonly loading?: Loading<Loaded>;
  /** The stored bytes that are being read for it. */
  readonly bytes: number;
}

/** Returns false on finding that something has been deleted. */
type Progress = Generator<Batch | Promise<void>, boolean>;

const READ_AHEAD_NODES = 32;
const READ_AHEAD_BYTES = 2 * 2 ** 20;

/**
 * One pass over the rows that a head holds. A fold may delete what the head
 * leads to at any moment. Rows keep their numbers, so the scan then takes up the
 * newest head and goes on from the row that it had reached.
 */
export class Scan {
  readonly #context: Context;
  readonly #table: Table;
  readonly #request: ScanRequest;
  readonly #columns: readonly StoredColumn[];
  readonly #stats: ScanStats;
  readonly #end: number;
  #head: Head;
  #next: number;

  constructor(
    context: Context,
    table: Table,
    head: Head,
    request: ScanRequest,
  ) {
    this.#context = context;
    this.#table = table;
    this.#head = head;
    this.#request = request;
    this.#columns = request.columns.map((index) => table.columns[index]!);
    this.#stats = request.stats ?? { rows: 0, chunksRead: 0, chunksSkipped: 0 };
    this.#next = Math.max(request.rows?.from ?? 0, 0);
    this.#end = Math.min(request.rows?.to ?? Infinity, head.nextRow);
  }

  *batches(): Generator<Batch | Promise<void>, void> {
    while (this.#next < this.#end && !(yield* this.#readHead())) {
      yield unwatched(this.#moveToNewestHead());
    }
  }

  async #moveToNewestHead(): Promise<void> {
    const [head] = await this.#context.heads.read([this.#table]);
    if (!head) throw tableGone(this.#table);
    if (head.manifest?.stage === this.#head.manifest?.stage) {
      throw damaged(labelOf(this.#table), "some of its rows are missing");
    }
    this.#head = head;
  }

  *#readHead(): Progress {
    const { manifest, tailFrom } = this.#head;
    const loadingTail = this.#end > tailFrom
      ? unwatched(loadTail(this.#context, this.#table, this.#head))
      : undefined;
    if (this.#next < tailFrom) {
      const top = yield* wait(loadPage(this.#context, this.#table, manifest));
      if (!top || !(yield* this.#readNodes(top, 0))) return false;
    }
    if (!loadingTail) return true;
    const tail = yield* wait(loadingTail);
    return tail !== null && (yield* this.#readNodes(tail.nodes, tailFrom));
  }

  *#readNodes(nodes: readonly ScanNode[], firstRow: number): Progress {
    for (const { from, node, loading } of this.#readAhead(nodes, firstRow)) {
      const to = Math.min(from + node.span, this.#end);
      const loaded = loading && (yield* wait(loading));
      if (loaded === null) return false;
      if (loaded === undefined) {
        this.#stats.chunksSkipped += this.#columns.length;
      } else if (typeof loaded === "function") {
        if (isGroup(node)) this.#stats.chunksRead += this.#columns.length;
        this.#stats.rows += to - this.#next;
        yield sliceBatch(loaded(), this.#next - from, to - from);
      } else if (!(yield* this.#readNodes(loaded, from))) return false;
      this.#next = to;
    }
    return true;
  }

  /** Yields the wanted nodes, having begun to load some that come later. */
  *#readAhead(nodes: readonly ScanNode[], firstRow: number): Generator<Step> {
    const window: Step[] = [];
    let bytes = 0;
    let from = firstRow;
    for (const node of nodes) {
      if (from >= this.#end) break;
      if (from + node.span > this.#next) {
        const step = this.#begin(node, from);
        window.push(step);
        bytes += step.bytes;
      }
      from += node.span;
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

  #begin(node: ScanNode, from: number): Step {
    const table = this.#table;
    const step = { from, node, bytes: 0 };
    if (node instanceof Run) {
      return {
        ...step,
        loading: () => node.read(table, this.#request.columns),
      };
    }
    if (!isGroup(node)) {
      const loading = unwatched(loadPage(this.#context, table, node.blob));
      return { ...step, loading };
    }
    const ruledOut = this.#request.bounds?.some((bound) =>
      !mayMeet(node.chunks[table.columns[bound.column]!.id]!, node.span, bound)
    );
    if (ruledOut) return step;
    const loading = fetchGroup(this.#context, table, node, this.#columns);
    const bytes = loading instanceof Promise
      ? sumOf(this.#columns, ({ id }) => node.chunks[id]!.length)
      : 0;
    return { ...step, loading: unwatched(loading), bytes };
  }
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
