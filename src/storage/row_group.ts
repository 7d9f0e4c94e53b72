import type { Batch, Vector } from "../types/vector.ts";
import { quoted } from "../types/error.ts";
import { sumOf } from "./batches.ts";
import { BlobBuilder, type Extent } from "./blob.ts";
import { summarize, type Summary } from "./bounds.ts";
import { labelOf } from "./catalog.ts";
import { ByteWriter } from "./codec/bytes.ts";
import { decodeChunk, encodeChunk } from "./codec/chunk.ts";
import type { Context, Loading } from "./context.ts";
import type { Capacity, SizedBatch } from "./cutter.ts";
import type { BlobRef } from "./keys.ts";
import { checksumOf, damaged } from "./record.ts";
import type { StoredColumn, Table } from "./schema.ts";
import type { Staging } from "./staging.ts";

export const GROUP_CAPACITY: Capacity = { rows: 65_536, size: 64 * 2 ** 20 };

/** One column of a row group. */
export interface Chunk extends Extent, Summary {
  readonly checksum: number;
}

export interface RowGroup {
  /** How many row numbers it covers, following on from the node before it. */
  readonly span: number;
  /** As `Capacity` counts it. */
  readonly size: number;
  readonly blob: BlobRef;
  /** By column id. */
  readonly chunks: Readonly<Record<number, Chunk>>;
}

export async function writeGroup(
  staging: Staging,
  table: Table,
  batch: SizedBatch,
): Promise<RowGroup> {
  const builder = new BlobBuilder();
  const scratch = new ByteWriter();
  const chunks: Record<number, Chunk> = {};
  table.columns.forEach(({ id, type }, index) => {
    const vector = batch.vectors[index]!;
    const bytes = encodeChunk(scratch, type, vector);
    const checksum = checksumOf(bytes);
    chunks[id] = { ...builder.add(bytes), checksum, ...summarize(vector) };
  });
  const blob = await staging.add(builder.parts());
  return { span: batch.length, size: batch.size, blob, chunks };
}

/** Some columns of a group, decoded only when called for, so reading ahead holds little. */
export type FetchedGroup = () => Batch;

export function fetchGroup(
  { blobs, cache }: Context,
  table: Table,
  group: RowGroup,
  columns: readonly StoredColumn[],
): Loading<FetchedGroup> {
  const { span: length, blob, chunks } = group;
  const cached = columns.map((column) =>
    cache.get<Vector>(cacheKey(group, column))
  );
  if (cached.every((vector) => vector !== undefined)) {
    return () => ({ length, vectors: cached });
  }
  const decode = (column: StoredColumn, bytes: Uint8Array): Vector => {
    const key = cacheKey(group, column);
    const decodedMeanwhile = cache.get<Vector>(key);
    if (decodedMeanwhile) return decodedMeanwhile;
    if (checksumOf(bytes) !== chunks[column.id]!.checksum) {
      const what = `column ${quoted(column.name)} of ${labelOf(table)}`;
      throw damaged(what, "a chunk's checksum is wrong");
    }
    const vector = decodeChunk(bytes, column.type, length);
    cache.set(key, vector, memoryOf(vector));
    return vector;
  };
  const reads = columns.map((column, i) =>
    cached[i] ? undefined : blobs.read(table.id, blob, chunks[column.id])
  );
  return Promise.all(reads).then((encoded) =>
    encoded.includes(null) ? null : () => ({
      length,
      vectors: columns.map((column, i) =>
        cached[i] ?? decode(column, encoded[i]!)
      ),
    })
  );
}

export function cacheGroup(
  { cache }: Context,
  table: Table,
  group: RowGroup,
  { vectors }: Batch,
): void {
  table.columns.forEach((column, i) => {
    cache.set(cacheKey(group, column), vectors[i], memoryOf(vectors[i]!));
  });
}

export function forgetGroup(
  { cache }: Context,
  table: Table,
  group: RowGroup,
): void {
  for (const column of table.columns) cache.delete(cacheKey(group, column));
}

function cacheKey({ blob }: RowGroup, column: StoredColumn): string {
  return `${blob.stage} ${blob.index} ${column.id}`;
}

const HEAP_VALUE_BYTES = 40;

function memoryOf(vector: Vector): number {
  if ("codes" in vector) {
    return vector.codes.byteLength +
      sumOf(vector.dictionary, (entry) =>
        HEAP_VALUE_BYTES +
        (typeof entry === "string" ? 2 * entry.length : HEAP_VALUE_BYTES));
  }
  const { values, nulls } = vector;
  return (nulls?.length ?? 0) +
    (Array.isArray(values)
      ? values.length * HEAP_VALUE_BYTES
      : values.byteLength);
}
