// Spatial values from coordinates that are known to be sound.
import { type Part, type Path, Point, Shape } from "./geometry.ts";

export function pointOf(x: number, y: number): Point {
  return new Point(x, y);
}

export function lineOf(xy: Path): Shape {
  return multiLineOf([xy]);
}

/** A line of one point gets it twice, and one of none is left out. */
export function multiLineOf(lines: readonly Path[]): Shape {
  const parts = lines.filter((xy) => xy.length > 0)
    .map((xy) => [xy.length === 2 ? closed(xy) : xy]);
  return new Shape(1, parts);
}

/** Each polygon is its rings, the outer one first. An open ring is closed. */
export function multiPolygonOf(polygons: readonly Part[]): Shape {
  const parts = polygons.filter((rings) => rings.length > 0)
    .map((rings) => rings.map((xy) => isClosed(xy) ? xy : closed(xy)));
  return new Shape(2, parts);
}

export function isClosed(xy: Path): boolean {
  return xy[0] === xy.at(-2) && xy[1] === xy.at(-1);
}

function closed(xy: Path): Path {
  const longer = new Float64Array(xy.length + 2);
  longer.set(xy);
  longer.set(xy.subarray(0, 2), xy.length);
  return longer;
}
