// An extract in, a map's bytes out.
import { buildLayers, type Progress } from "./build.ts";
import { encodeMap } from "./format.ts";
import type { Counts } from "./osm/extract.ts";
import { PlacesBuilder } from "./places/builder.ts";
import { RoadsBuilder } from "./roads/builder.ts";

export function buildMap(
  extract: Uint8Array | string,
  progress?: Progress,
): { bytes: Uint8Array; counts: Counts } {
  const builders = { places: new PlacesBuilder(), roads: new RoadsBuilder() };
  const { layers, counts } = buildLayers(extract, builders, progress);
  return { bytes: encodeMap(layers), counts };
}
