// An open map, which answers in degrees.
import { decodeMap } from "./format.ts";
import { Places } from "./places/places.ts";
import { Router } from "./roads/router.ts";

export interface OfflineMap {
  readonly places: Places;
  readonly router: Router;
}

/** `name` is what errors call it. */
export function openMap(bytes: Uint8Array, name: string): OfflineMap {
  const { places, roads } = decodeMap(bytes, name);
  return { places: new Places(places!), router: new Router(roads!) };
}
