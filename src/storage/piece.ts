// A commit adds to a table only by adding pieces to its tail, a KV value each.
import type { Batch } from "../types/vector.ts";
import { labelOf } from "./catalog.ts";
import { ByteReader, ByteWriter } from "./codec/bytes.ts";
import { decodeChunk, encodeChunk } from "./codec/chunk.ts";
import type { Capacity } from "./cutter.ts";
import { KV_LIMITS } from "./kv.ts";
import type { PageRef } from "./manifest.ts";
import { seal, unseal } from "./record.ts";
import type { Table } from "./schema.ts";

/** The rows of a small insert, or the page of row groups that a big one staged. */
export type PieceContent = Batch | PageRef;

const ROWS = 0;
const PAGE = 1;

const PIECE_OVERHEAD = 32;
const COLUMN_OVERHEAD = 48;

const writer = new ByteWriter();
const scratch = new ByteWriter();

export function isRows(content: object): content is Batch {
  return "vectors" in content;
}

export function spanOf(content: PieceContent): number {
  return isRows(content) ? content.length : content.span;
}

/** The most bytes that a piece takes beyond the size of its rows. */
export function pieceOverhead(table: Table): number {
  return PIECE_OVERHEAD + COLUMN_OVERHEAD * table.columns.length;
}

export function pieceCapacity(table: Table): Capacity {
  return { rows: 65_536, size: KV_LIMITS.valueBytes - pieceOverhead(table) };
}

export function encodePiece(table: Table, content: PieceContent): Uint8Array {
  if (!isRows(content)) {
    writer.byte(PAGE);
    const text = new TextEncoder().encode(JSON.stringify(content));
    writer.integer(text.length);
    writer.bytes(text);
    return seal(writer.take());
  }
  writer.byte(ROWS);
  writer.integer(content.length);
  writer.integer(table.columns.length);
  table.columns.forEach(({ id, type }, index) => {
    const chunk = encodeChunk(scratch, type, content.vectors[index]!);
    writer.integer(id);
    writer.integer(chunk.length);
    writer.bytes(chunk);
  });
  return seal(writer.take());
}

export function decodePiece(table: Table, bytes: Uint8Array): PieceContent {
  const reader = new ByteReader(unseal(bytes, `the tail of ${labelOf(table)}`));
  if (reader.byte() === PAGE) {
    return JSON.parse(new TextDecoder().decode(reader.bytes(reader.integer())));
  }
  const length = reader.integer();
  const chunks = new Map<number, Uint8Array>();
  for (let count = reader.integer(); count > 0; count--) {
    chunks.set(reader.integer(), reader.bytes(reader.integer()));
  }
  const vectors = table.columns.map(({ id, type }) =>
    decodeChunk(chunks.get(id)!, type, length)
  );
  return { length, vectors };
}
