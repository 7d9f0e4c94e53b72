// Deleted rows, as a blob.
import { labelOf } from "./definition.ts";
import type { Context, Loading } from "./context.ts";
import { type BlobRef, blobText } from "./keys.ts";
import { seal, unseal } from "./record.ts";
import { NO_ROWS, RowSet } from "./row_set.ts";
import type { Table } from "./schema.ts";
import type { Staging } from "./staging.ts";

export async function writeRowSet(
  { cache }: Context,
  staging: Staging,
  rows: RowSet,
  encoded: Uint8Array = rows.encode(),
): Promise<BlobRef> {
  const blob = await staging.addWhole(seal(encoded));
  cache.set(blobText(blob), rows, rows.memoryBytes);
  return blob;
}

export function loadRowSet(
  { blobs, cache }: Context,
  table: Table,
  blob: BlobRef | null,
): Loading<RowSet> {
  if (!blob) return NO_ROWS;
  return cache.get<RowSet>(blobText(blob)) ??
    blobs.read(table.id, blob).then((bytes) => {
      if (!bytes) return null;
      const what = `the list of deleted rows of ${labelOf(table)}`;
      const rows = RowSet.decode(unseal(bytes, what));
      cache.set(blobText(blob), rows, rows.memoryBytes);
      return rows;
    });
}
