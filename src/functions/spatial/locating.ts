// Where a point lies in a geometry, exactly. A polygon holds the points that
// have an odd number of its edges to their right, which needs no validity.
import Flatbush from "flatbush";
import { orient2d } from "robust-predicates";
import { unwrapped } from "../../types/geometry/antimeridian.ts";
import {
  type Geometry,
  type Path,
  Point,
  Shape,
} from "../../types/geometry/geometry.ts";
import { ALL, BOUNDARY, INSIDE, OUTSIDE, type Place } from "./place.ts";

/** A shape with more points than this gets an index of its edges. */
const MOST_SCANNED = 128;
const EDGES_A_RUN = 16;
const ON_EDGE = -1;
/** In degrees: about 0.1 mm. */
const HAIR = 1e-9;

export function placeInPlane({ x, y }: Point, geometry: Geometry): Place {
  if (!(geometry instanceof Point)) return placeIn(geometry, x, y);
  return geometry.x === x && geometry.y === y ? ALL : OUTSIDE;
}

export function placeOnGlobe({ x, y }: Point, geography: Geometry): Place {
  const isPole = Math.abs(y) === 90;
  if (geography instanceof Point) {
    const isSame = geography.y === y &&
      (isPole || (geography.x - x) % 360 === 0);
    return isSame ? ALL : OUTSIDE;
  }
  const shape = unwrapped(geography);
  if (isPole) return placeOfPole(shape, y);
  const place = placeIn(shape, x, y);
  if (shape.maxX < 180 && x < 180) return place;
  const east = placeIn(shape, x + 360, y), west = placeIn(shape, x - 360, y);
  const best = Math.max(place, east, west) as Place;
  if (best !== BOUNDARY || shape.dimension < 2) return best;
  // Where a polygon goes round the world and meets itself, it has no boundary.
  const holds = (lon: number): boolean =>
    [lon, lon + 360, lon - 360].some((x) => placeIn(shape, x, y) === INSIDE);
  const isSeam = place + east + west === 2 * BOUNDARY &&
    holds(x - HAIR) && holds(x + HAIR);
  return isSeam ? INSIDE : BOUNDARY;
}

/** Every longitude names a pole. A polygon holds it if it reaches it at all of them. */
function placeOfPole(shape: Shape, y: number): Place {
  if (y !== shape.minY && y !== shape.maxY) return OUTSIDE;
  let degrees = 0, lon = 0;
  for (const path of shape.parts.flat()) {
    for (let i = 0; i < path.length; i += 2) {
      if (path[i + 1] !== y) continue;
      lon = path[i]!;
      if (path[i + 3] === y) degrees += Math.abs(path[i + 2]! - lon);
    }
  }
  if (shape.dimension < 2) return placeIn(shape, lon, y);
  return degrees > 360 - HAIR ? INSIDE : BOUNDARY;
}

function placeIn(shape: Shape, x: number, y: number): Place {
  const { dimension, minX, minY, maxX, maxY } = shape;
  if (!(x >= minX && x <= maxX && y >= minY && y <= maxY)) return OUTSIDE;
  if (dimension < 2 && minX === maxX && minY === maxY) return ALL;
  if (dimension === 0) return placeInPoints(shape.parts[0]![0]!, x, y);
  if (dimension === 1) return placeInLines(shape, x, y);
  return shape.points > MOST_SCANNED
    ? placeByIndex(shape, x, y)
    : placeByScan(shape, x, y);
}

function placeInPoints(xy: Path, x: number, y: number): Place {
  for (let i = 0; i < xy.length; i += 2) {
    if (xy[i] === x && xy[i + 1] === y) return INSIDE;
  }
  return OUTSIDE;
}

function placeInLines({ parts }: Shape, x: number, y: number): Place {
  let ends = 0, isOn = false;
  for (const part of parts) {
    const line = part[0]!;
    if (line[0] === x && line[1] === y) ends++;
    if (line.at(-2) === x && line.at(-1) === y) ends++;
    isOn ||= crossings(line, x, y) === ON_EDGE;
  }
  return ends % 2 === 1 ? BOUNDARY : isOn ? INSIDE : OUTSIDE;
}

function placeByScan({ parts }: Shape, x: number, y: number): Place {
  let place: Place = OUTSIDE;
  for (let part = 0; part < parts.length; part++) {
    const rings = parts[part]!;
    let count = 0;
    for (let i = 0; i < rings.length && count !== ON_EDGE; i++) {
      const more = crossings(rings[i]!, x, y);
      count = more === ON_EDGE ? ON_EDGE : count + more;
    }
    if (count === ON_EDGE) place = BOUNDARY;
    else if (count % 2 === 1) return INSIDE;
  }
  return place;
}

/** How many of the path's edges pass to the right of the point. */
function crossings(path: Path, x: number, y: number): number {
  let count = 0;
  for (let i = 0; i < path.length - 2; i += 2) {
    const ay = path[i + 1]!, by = path[i + 3]!;
    if ((ay - y) * (by - y) > 0) continue;
    const ax = path[i]!, bx = path[i + 2]!;
    if (ax < x && bx < x) continue;
    const side = orient2d(ax, ay, bx, by, x, y);
    if (side === 0 && (ax <= x || bx <= x)) return ON_EDGE;
    if (ay > y !== by > y && side < 0 === by > y) count++;
  }
  return count;
}

interface Run {
  readonly part: number;
  readonly edges: Path;
}

const INDEXES = new WeakMap<Shape, { runs: Run[]; tree: Flatbush }>();

function indexOf(shape: Shape): { runs: Run[]; tree: Flatbush } {
  const known = INDEXES.get(shape);
  if (known) return known;
  const runs: Run[] = [], step = 2 * EDGES_A_RUN;
  shape.parts.forEach((rings, part) => {
    for (const ring of rings) {
      for (let at = 0; at + 2 < ring.length; at += step) {
        runs.push({ part, edges: ring.subarray(at, at + step + 2) });
      }
    }
  });
  const tree = new Flatbush(runs.length);
  for (const { edges } of runs) {
    const { minX, minY, maxX, maxY } = new Shape(1, [[edges]]);
    tree.add(minX, minY, maxX, maxY);
  }
  tree.finish();
  return INDEXES.set(shape, { runs, tree }).get(shape)!;
}

function placeByIndex(shape: Shape, x: number, y: number): Place {
  const { runs, tree } = indexOf(shape);
  const counts = new Map<number, number>();
  for (const found of tree.search(x, y, Infinity, y)) {
    const { part, edges } = runs[found]!, count = counts.get(part) ?? 0;
    if (count === ON_EDGE) continue;
    const more = crossings(edges, x, y);
    counts.set(part, more === ON_EDGE ? ON_EDGE : count + more);
  }
  let place: Place = OUTSIDE;
  for (const count of counts.values()) {
    if (count === ON_EDGE) place = BOUNDARY;
    else if (count % 2 === 1) return INSIDE;
  }
  return place;
}
