import type { Batch, Vector } from "../types/vector.ts";
import { concatVectors, counted, sumOf } from "./batches.ts";
import type { Context, Loading } from "./context.ts";
import type { Head } from "./head.ts";
import { pieceKey, tailPrefix } from "./keys.ts";
import { KV_LIMITS } from "./kv.ts";
import type { PageRef } from "./manifest.ts";
import { decodePiece, growthOf, type PieceContent, spanOf } from "./piece.ts";
import type { RowSet } from "./row_set.ts";
import { ROW_NUMBER, type StoredColumn, type Table } from "./schema.ts";

/** Row numbers are never used again, so the piece at `from` never changes. */
export interface Piece {
  readonly from: number;
  readonly storedBytes: number;
  readonly content: PieceContent;
}

/** Neighbouring pieces of rows, which a scan sees as one batch. */
export class Run {
  readonly start: number;
  readonly batches: Batch[] = [];
  rows = 0;
  readonly #joined: Vector[] = [];

  constructor(start: number) {
    this.start = start;
  }

  get span(): number {
    return this.rows;
  }

  read(table: Table, columns: readonly StoredColumn[]): Batch {
    const vectors = columns.map((column) => {
      if (column === ROW_NUMBER) return counted(0, this.rows);
      return this.#joined[column.id] ??= this.#join(table, column);
    });
    return { length: this.rows, vectors };
  }

  #join(table: Table, { id, type }: StoredColumn): Vector {
    const index = table.columns.findIndex((column) => column.id === id);
    return concatVectors(type, this.batches.map((b) => b.vectors[index]!));
  }
}

/** Pieces with no gap between them. */
export class Tail {
  readonly from: number;
  readonly to: number;
  readonly pieces: readonly Piece[];
  #nodes: (Run | PageRef)[] | undefined;

  constructor(from: number, pieces: readonly Piece[]) {
    const last = pieces.at(-1);
    this.from = from;
    this.to = last ? last.from + spanOf(last.content) : from;
    this.pieces = pieces;
  }

  get nodes(): readonly (Run | PageRef)[] {
    if (this.#nodes) return this.#nodes;
    this.#nodes = [];
    let run: Run | undefined;
    for (const { from, content } of this.pieces) {
      if (content.kind === "rows") {
        if (!run) this.#nodes.push(run = new Run(from));
        run.batches.push(content.batch);
        run.rows += content.batch.length;
        continue;
      }
      run = undefined;
      if (content.kind === "page") {
        this.#nodes.push({ ...content.page, start: from });
      }
    }
    return this.#nodes;
  }

  /** By how many rows it changes its table. */
  get growth(): number {
    return sumOf(this.pieces, ({ content }) => growthOf(content));
  }

  /** The rows that were deleted before row number `end` was given out. */
  deletionsBefore(end: number): RowSet[] {
    return this.pieces.flatMap(({ from, content }) =>
      content.kind === "deletion" && from < end ? [content.rows] : []
    );
  }
}

/** Each typed array costs about this, however few its rows. */
const VECTOR_BYTES = 256;

function cacheKey(table: Table): string {
  return `tail ${table.id} ${table.edition}`;
}

/** As much of the start of this head's tail as is cached. */
function knownTail({ cache }: Context, table: Table, head: Head): Tail {
  const { tailFrom, nextRow } = head;
  const cached = cache.get<Tail>(cacheKey(table));
  if (!cached || cached.from > tailFrom) return new Tail(tailFrom, []);
  if (cached.from === tailFrom && cached.to <= nextRow) return cached;
  return new Tail(
    tailFrom,
    cached.pieces.filter(({ from }) => from >= tailFrom && from < nextRow),
  );
}

function keep({ cache }: Context, table: Table, tail: Tail): void {
  const cached = cache.get<Tail>(cacheKey(table));
  if (cached && cached.to > tail.to) return;
  cache.set(cacheKey(table), tail, sumOf(tail.pieces, memoryOf));
}

function memoryOf({ content, storedBytes }: Piece): number {
  if (content.kind === "deletion") return content.rows.memoryBytes;
  if (content.kind === "page") return 2 * storedBytes;
  // Rows are held twice: in their pieces, and joined.
  const { length, vectors } = content.batch;
  return 2 * storedBytes + vectors.length * (VECTOR_BYTES + 16 * length);
}

/** Saves reading back the pieces that this process has just added after `head`. */
export function extendTail(
  context: Context,
  table: Table,
  head: Head,
  added: readonly Piece[],
): void {
  const { from, to, pieces } = knownTail(context, table, head);
  if (to !== head.nextRow) return;
  keep(context, table, new Tail(from, [...pieces, ...added]));
}

export function loadTail(
  context: Context,
  table: Table,
  head: Head,
): Loading<Tail> {
  const known = knownTail(context, table, head);
  return known.to === head.nextRow
    ? known
    : readRest(context, table, head, known);
}

async function readRest(
  context: Context,
  table: Table,
  head: Head,
  known: Tail,
): Promise<Tail | null> {
  const pieces = [...known.pieces];
  for (let from = known.to; from < head.nextRow;) {
    const entries = await context.kv.range(tailPrefix(table.id), {
      after: pieceKey(table.id, from - 1),
      limit: Math.min(head.tailPieces - pieces.length, KV_LIMITS.rangeEntries),
    });
    if (entries.length === 0) return null;
    for (const { key, value } of entries) {
      if (key.at(-1) !== from) return null;
      const content = await decodePiece(context, table, value);
      if (!content) return null;
      pieces.push({ from, storedBytes: value.length, content });
      from += spanOf(content);
    }
  }
  const tail = new Tail(known.from, pieces);
  keep(context, table, tail);
  return tail;
}
