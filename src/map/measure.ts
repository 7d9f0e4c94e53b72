import type { Coordinates } from "./layer.ts";

const RADIANS = Math.PI / 180e7;

/** The metres in one unit of latitude. */
export const NORTHWARD = 6_371_008.8 * RADIANS;

/** The metres in one unit of longitude. */
export const eastwardAt = (lat: number): number =>
  NORTHWARD * Math.cos(lat * RADIANS);

/** From point `first` to point `last`. A segment is short enough to be flat. */
export function metresAlong(
  points: Coordinates,
  first: number,
  last: number,
): number {
  let metres = 0;
  for (let at = 2 * first; at < 2 * last; at += 2) {
    const from = points[at + 1]!, to = points[at + 3]!;
    const east = (points[at + 2]! - points[at]!) * eastwardAt((from + to) / 2);
    const north = (to - from) * NORTHWARD;
    metres += Math.sqrt(east * east + north * north);
  }
  return metres;
}

/** The direction from one point to another, in radians. */
export function headingOf(
  points: Coordinates,
  from: number,
  to: number,
): number {
  const lat = points[2 * from + 1]!;
  return Math.atan2(
    (points[2 * to + 1]! - lat) * NORTHWARD,
    (points[2 * to]! - points[2 * from]!) * eastwardAt(lat),
  );
}
