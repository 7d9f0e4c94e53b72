import { sumOf } from "./batches.ts";
import type { StoredCatalog } from "./catalog.ts";
import type { Context } from "./context.ts";
import { Cutter } from "./cutter.ts";
import { timesFull } from "./fold.ts";
import { combine, type Footprint, type Writes } from "./footprint.ts";
import { type Head, headMutation, NEW_HEAD } from "./head.ts";
import { headKey, pieceKey } from "./keys.ts";
import type { Check, Mutation } from "./kv.ts";
import {
  encodePiece,
  isRows,
  pieceCapacity,
  type PieceContent,
  pieceOverhead,
  spanOf,
} from "./piece.ts";
import type { Table } from "./schema.ts";
import { extendTail, type Piece } from "./tail.ts";

/** What one transaction adds to one table. */
export interface Addition {
  readonly table: Table;
  readonly contents: readonly PieceContent[];
  /** The size of the rows among `contents`, as `Capacity` counts it. */
  readonly size: number;
}

/** A transaction that is ready to publish. Its writes are carried keys and staged blobs. */
export interface Change extends Writes {
  readonly created: readonly Table[];
  /** Has an entry, if only an empty one, for each created table. */
  readonly additions: readonly Addition[];
}

/** Ample for a head, or a piece that names a page, and their keys. */
const RECORD_BYTES = 512;
const KEY_BYTES = 64;

/** The most that an addition puts in a commit, with its table's head or without. */
export function footprintOfAddition(
  { table, size }: Addition,
  withHead: boolean,
): Footprint {
  // Any two neighbouring pieces hold more than one piece can.
  const pieces = 1 + Math.floor(2 * size / pieceCapacity(table).size);
  const ofPieces = {
    checks: 0,
    mutations: pieces,
    bytes: size + pieces * (pieceOverhead(table) + RECORD_BYTES),
    keyBytes: pieces * KEY_BYTES,
  };
  const ofHead = {
    checks: 1,
    mutations: 1,
    bytes: RECORD_BYTES,
    keyBytes: 2 * KEY_BYTES,
  };
  return withHead ? combine(ofPieces, ofHead) : ofPieces;
}

interface TableStep {
  readonly table: Table;
  readonly before: Head;
  readonly after: Head;
  readonly pieces: readonly Piece[];
}

/** One commit that publishes several changes, given the heads last seen. */
export class CommitPlan implements Writes {
  readonly checks: Check[] = [];
  readonly mutations: Mutation[] = [];
  readonly #context: Context;
  readonly #catalog: StoredCatalog;
  readonly #created: readonly Table[];
  readonly #steps: TableStep[] = [];

  constructor(context: Context, changes: readonly Change[]) {
    this.#context = context;
    this.#catalog = context.catalogs.latest;
    this.#created = changes.flatMap(({ created }) => created);
    const ofCatalog = this.#catalog.writesToAdd(this.#created);
    for (const writes of [ofCatalog, ...changes]) {
      this.checks.push(...writes.checks);
      this.mutations.push(...writes.mutations);
    }
    const additions = changes.flatMap(({ additions }) => additions);
    for (const same of Map.groupBy(additions, (a) => a.table.id).values()) {
      this.#append(same[0]!.table, same.flatMap(({ contents }) => contents));
    }
  }

  #append(table: Table, contents: readonly PieceContent[]): void {
    const before = this.#context.heads.known(table) ?? NEW_HEAD;
    const pieces: Piece[] = [];
    let from = before.nextRow;
    for (const content of regrouped(table, contents)) {
      const value = encodePiece(table, content);
      this.mutations.push({ key: pieceKey(table.id, from), value });
      pieces.push({ from, storedBytes: value.length, content });
      from += spanOf(content);
    }
    const after = {
      ...before,
      revision: before.revision + 1,
      rowCount: before.rowCount + from - before.nextRow,
      nextRow: from,
      tailPieces: before.tailPieces + pieces.length,
      tailBytes: before.tailBytes + sumOf(pieces, (piece) => piece.storedBytes),
    };
    this.checks.push({ key: headKey(table.id), version: before.version });
    this.mutations.push(headMutation(table, after));
    this.#steps.push({ table, before, after, pieces });
  }

  /** Takes note that the commit landed, and returns the tables to fold. */
  landed(version: string): Table[] {
    const { catalogs, heads } = this.#context;
    if (this.#created.length > 0) {
      catalogs.offer(this.#catalog.adding(this.#created, version));
    }
    for (const { table, before, after, pieces } of this.#steps) {
      heads.offer(table, { ...after, version });
      extendTail(this.#context, table, before, pieces);
    }
    return this.#steps.filter(({ before, after, pieces }) =>
      timesFull(after) > timesFull(before) ||
      pieces.some(({ content }) => !isRows(content))
    ).map(({ table }) => table);
  }
}

/** Joins the rows of neighbouring inserts, so that they share a piece. */
function* regrouped(
  table: Table,
  contents: readonly PieceContent[],
): Generator<PieceContent> {
  const cutter = new Cutter(table, pieceCapacity(table));
  for (const content of contents) {
    if (isRows(content)) yield* cutter.add(content);
    else yield* [...cutter.finish(), content];
  }
  yield* cutter.finish();
}
