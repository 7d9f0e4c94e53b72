// Towns and suburbs that have a centre but no boundary.
import type { Feature } from "./feature.ts";
import { Around, Landmarks, type Point } from "./plane.ts";
import { shown } from "./tags.ts";

// How many metres from its centre a place without a boundary is taken to reach.
export const TOWN_REACH = new Map([
  ["city", 15_000],
  ["town", 7000],
  ["village", 3500],
  ["hamlet", 1000],
]);
// Towns and villages are here too, so that their middles are not given to a suburb.
export const AREA_REACH = new Map([
  ["town", 2000],
  ["suburb", 2000],
  ["quarter", 1000],
  ["neighbourhood", 600],
  ["village", 1500],
  ["hamlet", 500],
]);

export type Reaches = { places: Landmarks<Feature>; metres: number }[];

export function reachesOf(
  places: readonly Feature[],
  reach: Map<string, number>,
): Reaches {
  return [...reach].map(([type, metres]) => ({
    places: new Landmarks(places.filter((place) => shown(place.type) === type)),
    metres,
  }));
}

/** The place that is nearest for its size, so that a city outweighs a hamlet at its edge. */
export function strongest(
  reaches: Reaches,
  point: Point,
  accepts: (place: Feature) => boolean,
): Feature | undefined {
  const around = new Around(point.lon, point.lat);
  let best: Feature | undefined, least = 1;
  for (const { places, metres } of reaches) {
    const place = places.nearest(point, metres * least);
    if (place && accepts(place)) {
      [best, least] = [place, around.metresTo(place.lon, place.lat) / metres];
    }
  }
  return best;
}
