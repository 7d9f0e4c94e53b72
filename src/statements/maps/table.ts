// A map in a database is a table of its bytes. So it is replaced in one commit,
// kept for whoever is reading it, swept after a crash and backed up, as any is.
import { Buffer } from "node:buffer";
import { MAP_NAMESPACE } from "../../planner/binder/tables.ts";
import type { Table, TableDefinition } from "../../storage/schema.ts";
import type { Store } from "../../storage/store.ts";
import { valueAt, vectorOf } from "../../types/vector.ts";

export const MAP_TABLE: TableDefinition = {
  namespace: MAP_NAMESPACE,
  name: "data",
  columns: [
    { name: "start", type: "i64", nullable: false },
    { name: "bytes", type: "bstr", nullable: false },
  ],
};

const ROW_BYTES = 256 * 1024;

/** Replaces the stored map, if there is one. */
export async function storeMap(store: Store, map: Uint8Array): Promise<void> {
  const bytes = Buffer.from(map.buffer, map.byteOffset, map.length);
  const old = (await store.snapshot([])).catalog.table(MAP_TABLE);
  const transaction = store.begin();
  try {
    if (old) transaction.dropTable(old);
    const table = transaction.createTable(MAP_TABLE);
    for (let start = 0; start < bytes.length; start += ROW_BYTES) {
      const piece = bytes.toString("latin1", start, start + ROW_BYTES);
      const vectors = [vectorOf("i64", [start]), vectorOf("bstr", [piece])];
      await transaction.append(table, { length: 1, vectors });
    }
    await transaction.commit();
  } finally {
    await transaction.abandon();
  }
}

/** Gives nothing if the table has been dropped or replaced. */
export async function readStoredMap(
  store: Store,
  table: Table,
): Promise<Uint8Array | undefined> {
  using snapshot = await store.snapshot([table]);
  if (snapshot.catalog.table(MAP_TABLE)?.id !== table.id) return undefined;
  const rows = snapshot.table(table);
  const bytes = new Uint8Array(rows.rowCount * ROW_BYTES);
  const writer = Buffer.from(bytes.buffer);
  let size = 0;
  for (const item of rows.scan({ columns: [0, 1], bounds: [] })) {
    if (item instanceof Promise) await item;
    else {
      for (let row = 0; row < item.length; row++) {
        const start = valueAt("i64", item.vectors[0]!, row) as number;
        const piece = valueAt("bstr", item.vectors[1]!, row) as string;
        size += writer.write(piece, start, "latin1");
      }
    }
  }
  return bytes.subarray(0, size);
}
