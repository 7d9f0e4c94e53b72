// Small road maps, given straight to the builder.
import { MISSING } from "../../../src/map/layer.ts";
import { RoadsBuilder } from "../../../src/map/roads/builder.ts";
import { Router } from "../../../src/map/roads/router.ts";

/** Degrees in 100 m, at the equator. */
const BLOCK = 100 / 111_195.08;

export const degrees = ([x, y]) => [x * BLOCK, y * BLOCK];

/** "a=b c=d" as tags. */
const tagsOf = (text = "") =>
  Object.fromEntries(text.split(/ (?=[\w:]+=)/).map((tag) => tag.split("=")));

/**
 * `places` gives each node's x and y in blocks of 100 m, by its letter. A way is
 * named by its nodes' letters, and is residential unless tagged otherwise. A
 * restriction is `[from, via, to, tags]`, with commas between members.
 */
export function sketch(places, { ways, nodes = {}, restrictions = [], steps }) {
  const idOf = (node) => 2 ** 40 + node.charCodeAt(0);
  const wayId = (way) => 2 ** 33 + Object.keys(ways).indexOf(way);
  const at = (node) =>
    places[node]
      ? degrees(places[node]).map((value) => Math.round(value * 1e7))
      : [MISSING, MISSING];
  const members = (role, names) =>
    names.split(",").map((name) =>
      name.length === 1
        ? { role, type: "node", id: idOf(name) }
        : { role, type: "way", id: wayId(name) }
    );

  const builder = new RoadsBuilder();
  restrictions.forEach(([from, via, to, tags], id) =>
    builder.relation({
      id,
      tags: { type: "restriction", ...tagsOf(tags) },
      members: Object.entries({ from, via, to })
        .flatMap(([role, names]) => members(role, names)),
    })
  );
  for (const [node, tags] of Object.entries(nodes)) {
    const [lon, lat] = at(node);
    builder.node({ id: idOf(node), tags: tagsOf(tags), lon, lat });
  }
  for (const [way, tags] of Object.entries(ways)) {
    builder.way({
      id: wayId(way),
      tags: { highway: "residential", ...tagsOf(tags) },
      nodes: Float64Array.from(way, idOf),
      coordinates: new Int32Array([...way].flatMap(at)),
    });
  }
  const router = new Router(builder.finish(), steps);

  const letters = new Map(Object.keys(places).map((n) => [`${at(n)}`, n]));
  /** Takes letters or places. `via` spells the path, with a dot for each other point. */
  return (from, to) => {
    const ends = [from, to].flatMap((end) => degrees(places[end] ?? end));
    const route = router.route(...ends);
    let via = "";
    for (let i = 0; i < route.path?.length; i += 2) {
      via += letters.get(`${route.path.subarray(i, i + 2)}`) ?? ".";
    }
    return { ...route, via };
  };
}
