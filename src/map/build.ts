// Shows an .osm.pbf extract, given as bytes or as a path, to builders:
//
//   const { layers } = buildLayers(path, { roads: new RoadsBuilder() });
//   const router = new Router(layers.roads);
import type { LayerBuilder, Sections } from "./layer.ts";
import { type Counts, readExtract } from "./osm/extract.ts";
import { openSource } from "./source.ts";

/** Is told what is being done, and the share of the build that is done. */
export type Progress = (step: string, share: number) => void;

const READING_SHARE = 0.7;

export function buildLayers<Name extends string>(
  extract: Uint8Array | string,
  builders: Record<Name, LayerBuilder>,
  progress: Progress = () => {},
): { layers: Record<Name, Sections>; counts: Counts } {
  using source = openSource(extract, "the extract");
  const all = Object.values<LayerBuilder>(builders);
  const counts = readExtract(source, {
    relation: (relation) => all.forEach((one) => one.relation(relation)),
    node: (node) => all.forEach((one) => one.node(node)),
    way: (way) => all.forEach((one) => one.way(way)),
  }, (share) => progress("reading", share * READING_SHARE));
  const layers = {} as Record<Name, Sections>;
  (Object.keys(builders) as Name[]).forEach((name, i) => {
    const share = READING_SHARE + (1 - READING_SHARE) * i / all.length;
    progress(`indexing ${name}`, share);
    layers[name] = builders[name].finish();
  });
  return { layers, counts };
}
