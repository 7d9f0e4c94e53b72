import type { Batch, Vector } from "../types/vector.ts";
import { quoted } from "../types/error.ts";
import { bytesOf, isGeometry } from "../types/geometry/geometry.ts";
import { counted, filled, sumOf } from "./batches.ts";
import { BlobBuilder, type Extent } from "./blob.ts";
import { summarize, type Summary } from "./bounds.ts";
import { labelOf } from "./definition.ts";
import type { Arrays } from "./codec/arrays.ts";
import { ByteWriter } from "./codec/bytes.ts";
import { decodeChunk, encodeChunk } from "./codec/chunk.ts";
import type { Context, Loading } from "./context.ts";
import type { Capacity, SizedBatch } from "./cutter.ts";
import { type BlobRef, blobText } from "./keys.ts";
import { checksumOf, damaged } from "./record.ts";
import { ROW_NUMBER, type StoredColumn, type Table } from "./schema.ts";
import type { Staging } from "./staging.ts";

export const GROUP_CAPACITY: Capacity = { rows: 65_536, size: 64 * 2 ** 20 };

/** One column of a row group. */
export interface Chunk extends Extent, Summary {
  readonly checksum: number;
}

/** Where some rows lie among a table's row numbers. */
export interface Place {
  /** The first number that it covers, counted from the start of its page. */
  readonly start: number;
  /** How many numbers it covers. Not all of them need be its own rows'. */
  readonly span: number;
}

export interface RowGroup extends Place {
  readonly rows: number;
  /** As `Capacity` counts it. */
  readonly size: number;
  readonly blob: BlobRef;
  /**
   * By column id. Chunk 0 has the row numbers, counted from `start`, unless they
   * are simply 0, 1, 2 and so on.
   */
  readonly chunks: Readonly<Record<number, Chunk>>;
  /** It is not to be merged or clustered: that is no use, or it is damaged. */
  readonly final?: true;
}

export async function writeGroup(
  staging: Staging,
  columns: readonly StoredColumn[],
  batch: SizedBatch,
  { start, span }: Place,
): Promise<RowGroup> {
  const builder = new BlobBuilder();
  const scratch = new ByteWriter();
  const chunks: Record<number, Chunk> = {};
  columns.forEach(({ id, type }, index) => {
    const vector = batch.vectors[index]!;
    const bytes = encodeChunk(scratch, type, vector);
    const checksum = checksumOf(bytes);
    chunks[id] = { ...builder.add(bytes), checksum, ...summarize(vector) };
  });
  const blob = await staging.add(builder.parts());
  return { start, span, rows: batch.length, size: batch.size, blob, chunks };
}

/**
 * Some columns of a group, decoded only when called for, so reading ahead holds
 * little. Those that the cache does not want are decoded into `uncached`.
 */
export type FetchedGroup = (uncached?: Arrays) => Batch;

export function fetchGroup(
  { blobs, cache }: Context,
  table: Table,
  group: RowGroup,
  columns: readonly StoredColumn[],
): Loading<FetchedGroup> {
  const { rows: length, blob, chunks } = group;
  const cached = columns.map((column) =>
    column.id in chunks
      ? cache.get<Vector>(cacheKey(group, column.id))
      : column === ROW_NUMBER
      ? counted(0, length)
      : filled(column, length)
  );
  if (cached.every((vector) => vector !== undefined)) {
    return () => ({ length, vectors: cached });
  }
  const decode = (
    column: StoredColumn,
    bytes: Uint8Array,
    uncached?: Arrays,
  ): Vector => {
    const key = cacheKey(group, column.id);
    const decodedMeanwhile = cache.get<Vector>(key);
    if (decodedMeanwhile) return decodedMeanwhile;
    if (checksumOf(bytes) !== chunks[column.id]!.checksum) {
      const what = `column ${quoted(column.name)} of ${labelOf(table)}`;
      throw damaged(what, "a chunk's checksum is wrong");
    }
    if (!cache.welcomes(key, Float64Array.BYTES_PER_ELEMENT * length)) {
      return decodeChunk(bytes, column.type, length, uncached);
    }
    const vector = decodeChunk(bytes, column.type, length);
    cache.set(key, vector, memoryOf(vector));
    return vector;
  };
  const reads = columns.map((column, i) =>
    cached[i] ? undefined : blobs.read(table.id, blob, chunks[column.id])
  );
  return Promise.all(reads).then((encoded) =>
    encoded.includes(null) ? null : (uncached) => ({
      length,
      vectors: columns.map((column, i) =>
        cached[i] ?? decode(column, encoded[i]!, uncached)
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
  table.columns.forEach(({ id }, i) => {
    cache.set(cacheKey(group, id), vectors[i], memoryOf(vectors[i]!));
  });
}

export function forgetGroup({ cache }: Context, group: RowGroup): void {
  for (const id in group.chunks) cache.delete(cacheKey(group, id));
}

function cacheKey({ blob }: RowGroup, columnId: number | string): string {
  return `${blobText(blob)} ${columnId}`;
}

const HEAP_VALUE_BYTES = 40;

function memoryOf(vector: Vector): number {
  if ("codes" in vector) {
    return vector.codes.byteLength +
      sumOf(vector.dictionary, (entry) =>
        HEAP_VALUE_BYTES +
        (typeof entry === "string"
          ? 2 * entry.length
          : isGeometry(entry)
          ? bytesOf(entry)
          : HEAP_VALUE_BYTES));
  }
  const { values, nulls } = vector;
  return (nulls?.length ?? 0) +
    (Array.isArray(values)
      ? values.length * HEAP_VALUE_BYTES
      : values.byteLength);
}
