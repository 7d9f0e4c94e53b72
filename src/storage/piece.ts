// A commit changes a table's rows only by adding pieces to its tail,
// a KV value each.
import type { Batch } from "../types/vector.ts";
import { filled } from "./batches.ts";
import { labelOf } from "./definition.ts";
import { ByteReader, ByteWriter } from "./codec/bytes.ts";
import { decodeChunk, encodeChunk } from "./codec/chunk.ts";
import type { Context, Loading } from "./context.ts";
import type { Capacity } from "./cutter.ts";
import { loadRowSet } from "./dead_rows.ts";
import type { BlobRef } from "./keys.ts";
import { KV_LIMITS } from "./kv.ts";
import type { PageRef } from "./manifest.ts";
import { seal, unseal } from "./record.ts";
import { RowSet } from "./row_set.ts";
import type { Table } from "./schema.ts";

export type PieceContent =
  /** The rows of a small insert. */
  | { readonly kind: "rows"; readonly batch: Batch }
  /** The row groups that a large insert staged. */
  | { readonly kind: "page"; readonly page: PageRef }
  | Deletion;

/** It takes one row number, which tells the snapshots that see it from the rest. */
export interface Deletion {
  readonly kind: "deletion";
  readonly rows: RowSet;
  /** The encoded rows, or the blob that has them if they are too long. */
  readonly stored: Uint8Array | BlobRef;
}

const ROWS = 0;
const PAGE = 1;
const DELETION = 2;
const STAGED_DELETION = 3;

const PIECE_OVERHEAD = 32;
const COLUMN_OVERHEAD = 48;

const writer = new ByteWriter();
const scratch = new ByteWriter();

export function spanOf(content: PieceContent): number {
  if (content.kind === "deletion") return 1;
  return content.kind === "rows" ? content.batch.length : content.page.span;
}

/** By how many rows it changes its table. */
export function growthOf(content: PieceContent): number {
  return content.kind === "deletion" ? -content.rows.size : spanOf(content);
}

/** The most bytes that a piece takes beyond the size of its rows. */
export function pieceOverhead(table: Table): number {
  return PIECE_OVERHEAD + COLUMN_OVERHEAD * table.columns.length;
}

export function pieceCapacity(table: Table): Capacity {
  return { rows: 65_536, size: KV_LIMITS.valueBytes - pieceOverhead(table) };
}

export function encodePiece(table: Table, content: PieceContent): Uint8Array {
  if (content.kind === "rows") writeRows(table, content.batch);
  else if (content.kind === "page") {
    // A wide table's summaries would not fit.
    writeJson(PAGE, { ...content.page, summaries: undefined });
  } else if (content.stored instanceof Uint8Array) {
    writer.byte(DELETION);
    writer.bytes(content.stored);
  } else writeJson(STAGED_DELETION, content.stored);
  return seal(writer.take());
}

function writeJson(kind: number, value: object): void {
  writer.byte(kind);
  writer.bytes(new TextEncoder().encode(JSON.stringify(value)));
}

function writeRows(table: Table, { length, vectors }: Batch): void {
  writer.byte(ROWS);
  writer.integer(length);
  writer.integer(table.columns.length);
  table.columns.forEach(({ id, type }, index) => {
    const chunk = encodeChunk(scratch, type, vectors[index]!);
    writer.integer(id);
    writer.integer(chunk.length);
    writer.bytes(chunk);
  });
}

export function decodePiece(
  context: Context,
  table: Table,
  bytes: Uint8Array,
): Loading<PieceContent> {
  const payload = unseal(bytes, `the tail of ${labelOf(table)}`);
  const body = payload.subarray(1);
  const json = <T>(): T => JSON.parse(new TextDecoder().decode(body));
  switch (payload[0]) {
    case PAGE:
      return { kind: "page", page: json() };
    case DELETION:
      return { kind: "deletion", rows: RowSet.decode(body), stored: body };
    case STAGED_DELETION: {
      const stored = json<BlobRef>();
      return Promise.resolve(loadRowSet(context, table, stored))
        .then((rows) => rows && { kind: "deletion", rows, stored });
    }
    default:
      return { kind: "rows", batch: readRows(table, new ByteReader(body)) };
  }
}

function readRows(table: Table, reader: ByteReader): Batch {
  const length = reader.integer();
  const chunks = new Map<number, Uint8Array>();
  for (let count = reader.integer(); count > 0; count--) {
    chunks.set(reader.integer(), reader.bytes(reader.integer()));
  }
  const vectors = table.columns.map((column) => {
    const chunk = chunks.get(column.id);
    return chunk
      ? decodeChunk(chunk, column.type, length)
      : filled(column, length);
  });
  return { length, vectors };
}
