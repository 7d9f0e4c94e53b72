import type { Batch } from "../types/vector.ts";
import { sumOf } from "./batches.ts";
import type { CatalogEdit, StoredCatalog } from "./catalog.ts";
import { timesFull } from "./compaction/fold.ts";
import type { Context } from "./context.ts";
import { Cutter } from "./cutter.ts";
import { combine, type Footprint, type Writes } from "./footprint.ts";
import { endEpoch } from "./garbage.ts";
import { type Head, headMutation, NEW_HEAD } from "./head.ts";
import { headKey, pieceKey } from "./keys.ts";
import type { Check, Mutation } from "./kv.ts";
import {
  encodePiece,
  growthOf,
  pieceCapacity,
  type PieceContent,
  pieceOverhead,
  spanOf,
} from "./piece.ts";
import type { Table } from "./schema.ts";
import { extendTail, type Piece } from "./tail.ts";

/** A test of the rows that other commits add from row number `from` on. */
export interface Guard {
  readonly from: number;
  /** Indexes into the table's columns: those that `clashes` is given. */
  readonly columns: readonly number[];
  clashes(batch: Batch): boolean;
}

/** What one transaction adds to one table's tail. */
export interface Addition {
  readonly table: Table;
  readonly contents: readonly PieceContent[];
  /** The size of what `contents` puts in pieces, as `Capacity` counts it. */
  readonly size: number;
  readonly guard?: Guard;
  readonly needsEdition?: boolean;
  /** If it deletes rows: the `nextRow` of the snapshot that it found them in. */
  readonly seenTo?: number;
}

/** A transaction that is ready to publish. Its writes are carried keys and staged blobs. */
export interface Change extends Writes {
  readonly edit?: CatalogEdit;
  /** Has an entry, if only an empty one, for each table in `edit`. */
  readonly additions: readonly Addition[];
}

/** A deletion of this many rows is folded at once, to give their room back. */
const LARGE_DELETION = 4096;

/** Ample for a head, or a piece that names a page, and their keys. */
const RECORD_BYTES = 512;
const KEY_BYTES = 64;

/** The most that an addition puts in a commit, with its table's head or without. */
export function footprintOfAddition(
  { table, size, seenTo }: Addition,
  withHead: boolean,
): Footprint {
  // Any two neighbouring pieces hold more than one piece can.
  const pieces = (seenTo === undefined ? 1 : 2) +
    Math.floor(2 * size / pieceCapacity(table).size);
  const ofPieces = {
    checks: 0,
    mutations: pieces,
    bytes: size + pieces * (pieceOverhead(table) + RECORD_BYTES),
    keyBytes: pieces * KEY_BYTES,
  };
  const ofHead = {
    checks: 1,
    // The head, and perhaps the ending of its epoch.
    mutations: 2,
    bytes: 2 * RECORD_BYTES,
    keyBytes: 3 * KEY_BYTES,
  };
  return withHead ? combine(ofPieces, ofHead) : ofPieces;
}

interface TableStep {
  readonly table: Table;
  readonly before: Head;
  readonly after: Head;
  readonly pieces: readonly Piece[];
}

/** One commit that publishes several changes, given their tables' heads by id. */
export class CommitPlan implements Writes {
  readonly checks: Check[] = [];
  readonly mutations: Mutation[] = [];
  readonly #context: Context;
  readonly #catalog: StoredCatalog;
  /** A change that has one shares its commit with no other. */
  readonly #edit: CatalogEdit | undefined;
  readonly #steps: TableStep[] = [];

  constructor(
    context: Context,
    changes: readonly Change[],
    catalog: StoredCatalog,
    heads: ReadonlyMap<string, Head | undefined>,
  ) {
    this.#context = context;
    this.#catalog = catalog;
    this.#edit = changes[0]!.edit;
    for (const writes of [catalog.writesFor(this.#edit), ...changes]) {
      this.checks.push(...writes.checks);
      this.mutations.push(...writes.mutations);
    }
    const additions = changes.flatMap(({ additions }) => additions);
    for (const same of Map.groupBy(additions, (a) => a.table.id).values()) {
      const { table } = same[0]!, head = heads.get(table.id) ?? NEW_HEAD;
      this.checks.push({ key: headKey(table.id), version: head.version });
      const contents = same.flatMap(({ contents }) => contents);
      if (this.#edit?.dropped.includes(table)) this.#drop(table, head);
      else if (!this.#edit?.altered.includes(table)) {
        this.#append(table, head, contents);
      } else this.#append(table, this.#alter(table, head), contents);
    }
  }

  #drop(table: Table, head: Head): void {
    this.mutations.push(
      { key: headKey(table.id), value: null },
      endEpoch(this.#context, table, head, true),
    );
  }

  // A fold keeps only the newest edition's columns, and readers may want others.
  #alter(table: Table, head: Head): Head {
    this.mutations.push(endEpoch(this.#context, table, head));
    return { ...head, edition: table.edition, epoch: head.epoch + 1 };
  }

  #append(table: Table, before: Head, contents: readonly PieceContent[]): void {
    const pieces: Piece[] = [];
    let { nextRow: from, lastDeletion } = before;
    for (const content of regrouped(table, contents)) {
      const value = encodePiece(table, content);
      this.mutations.push({ key: pieceKey(table.id, from), value });
      pieces.push({ from, storedBytes: value.length, content });
      if (content.kind === "deletion") lastDeletion = from;
      from += spanOf(content);
    }
    const after = {
      ...before,
      revision: before.revision + 1,
      rowCount: before.rowCount + sumOf(contents, growthOf),
      nextRow: from,
      lastDeletion,
      tailPieces: before.tailPieces + pieces.length,
      tailBytes: before.tailBytes + sumOf(pieces, (piece) => piece.storedBytes),
    };
    this.mutations.push(headMutation(table, after));
    this.#steps.push({ table, before, after, pieces });
  }

  /** Takes note that the commit landed, and returns the tables to fold. */
  landed(version: string): Table[] {
    const { catalogs, heads } = this.#context;
    if (this.#edit) catalogs.offer(this.#catalog.after(this.#edit, version));
    for (const table of this.#edit?.dropped ?? []) heads.observe(table, null);
    for (const { table, before, after, pieces } of this.#steps) {
      heads.offer(table, { ...after, version });
      extendTail(this.#context, table, before, pieces);
    }
    return this.#steps.filter(({ before, after, pieces }) =>
      timesFull(after) > timesFull(before) ||
      pieces.some(({ content }) => isLarge(content))
    ).map(({ table }) => table);
  }

  /** Whether it found a table to have been altered by another process. */
  get isBehindCatalog(): boolean {
    return this.#steps.some(({ table, after }) =>
      table.edition < after.edition
    );
  }
}

function isLarge(content: PieceContent): boolean {
  return content.kind === "page" || -growthOf(content) >= LARGE_DELETION;
}

/** Joins the rows of neighbouring inserts, so that they share a piece. */
function* regrouped(
  table: Table,
  contents: readonly PieceContent[],
): Generator<PieceContent> {
  const cutter = new Cutter(table.columns, pieceCapacity(table));
  const ofRows = (batch: Batch): PieceContent => ({ kind: "rows", batch });
  for (const content of contents) {
    if (content.kind === "rows") yield* cutter.add(content.batch).map(ofRows);
    else yield* [...cutter.finish().map(ofRows), content];
  }
  yield* cutter.finish().map(ofRows);
}
