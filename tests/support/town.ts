import { madeUpTown } from "../../cli/demo/town/town.ts";
import { open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { buildMap } from "../../src/map/build_map.ts";
import { storeMap } from "../../src/statements/maps/table.ts";

export const TOWN_MAP = buildMap(madeUpTown()).bytes;

/** A query that needs the town's map, and gives `SQUARE`. */
export const WHERE_AM_I =
  "SELECT street FROM map.rev_geocode(to_wpx(15.9775), to_wpy(45.813))";
export const SQUARE = "Trg bana Josipa Jelačića";

/** A database that holds the map of the made-up town, or another. */
export async function openWithMap(location = ":memory:", map = TOWN_MAP) {
  const db = await open(location);
  await storeMap(StoredDatabase.of(db).store, map);
  return db;
}
