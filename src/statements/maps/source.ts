// Where a database's map comes from. It is loaded by the first statement that
// needs it, and so is the code of src/map.
import { resolve } from "node:path";
import type { MapSource } from "../../functions/declaration.ts";
import { NotLoaded } from "../../functions/library.ts";
import type { OfflineMap } from "../../map/offline_map.ts";
import type { Store } from "../../storage/store.ts";
import { describeInput } from "../../types/cell.ts";
import { MsqlError } from "../../types/error.ts";
import { MAP_TABLE, readStoredMap } from "./table.ts";

/** Statements share one load, and one that fails is tried again by the next. */
function loadedOnce(
  name: string,
  read: () => Promise<Uint8Array | undefined>,
): MapSource {
  let map: OfflineMap | undefined, loading: Promise<void> | undefined;
  async function load(): Promise<void> {
    const { openMap } = await import("../../map/offline_map.ts");
    const bytes = await read();
    map = bytes && openMap(bytes, name);
  }
  return () => {
    if (map) return map;
    throw new NotLoaded(() =>
      loading ??= load().finally(() => loading = undefined)
    );
  };
}

/** Fails at once unless the file looks like a whole map. */
export async function mapInFile(given: string): Promise<MapSource> {
  if (typeof given !== "string") {
    const reason = `expected the path of a map, got ${describeInput(given)}`;
    throw new MsqlError("invalid_argument", reason);
  }
  const { checkMapFile, readMapFile } = await import("../../map/file.ts");
  checkMapFile(given);
  const path = resolve(given);
  return loadedOnce(
    JSON.stringify(path),
    () => Promise.try(readMapFile, path),
  );
}

/** Follows the catalog, so that a statement sees the map of its own moment. */
export function mapInStore(store: Store): MapSource {
  let known: { id: string; map: MapSource } | undefined;
  return () => {
    const table = store.catalog.table(MAP_TABLE);
    if (table?.id !== known?.id) {
      known = table && {
        id: table.id,
        map: loadedOnce("the stored map", () => readStoredMap(store, table)),
      };
    }
    return known?.map();
  };
}
