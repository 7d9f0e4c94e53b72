// Buffers, simpler shapes and centroids. jsts works in the plane, so a geography
// is projected there and back.
import Centroid from "jsts/org/locationtech/jts/algorithm/Centroid.js";
import BufferOp from "jsts/org/locationtech/jts/operation/buffer/BufferOp.js";
import DouglasPeucker from "jsts/org/locationtech/jts/simplify/DouglasPeuckerSimplifier.js";
import TopologyPreserving from "jsts/org/locationtech/jts/simplify/TopologyPreservingSimplifier.js";
import { MsqlError } from "../../types/error.ts";
import {
  gathered,
  unwrapped,
  wrapped,
} from "../../types/geometry/antimeridian.ts";
import { checkPlanar, checkPointCount } from "../../types/geometry/checks.ts";
import {
  EMPTY_POINT,
  isEmpty,
  isFlat,
  mapAxes,
  mapPaths,
  Point,
  type Shape,
} from "../../types/geometry/geometry.ts";
import { limitExceeded } from "../../types/limits.ts";
import { LocalPlane, metresEast, metresNorth } from "./geodesy.ts";
import { checkValid, fromJsts, guarded, type Jsts, toJsts } from "./jsts.ts";

/** Further from its centre, the local plane is more than 1% too wide. */
const MOST_BUFFERED_KILOMETRES = 1500;

/** An edge this short bends by centimetres between the globe and that plane. */
const STRAIGHT_METRES = 1000;
const STRAIGHT_DEGREES = 0.01;

const same = (n: number): number => n;

function grown(shape: Shape, distance: number): Shape {
  const buffer = guarded(() =>
    (BufferOp as Jsts).bufferOp(toJsts(shape), distance)
  );
  return fromJsts(buffer, 2);
}

export function bufferInPlane(shape: Shape, distance: number): Shape {
  checkValid(shape);
  if (!isEmpty(shape)) {
    checkPlanar(shape.minX - distance, shape.minY - distance);
    checkPlanar(shape.maxX + distance, shape.maxY + distance);
  }
  return grown(shape, distance);
}

export function bufferOnGlobe(geography: Shape, metres: number): Shape {
  if (isEmpty(geography)) return grown(geography, metres);
  checkValid(unwrapped(geography));
  const shape = gathered(geography), { minX, minY, maxX, maxY } = shape;
  const plane = new LocalPlane((minX + maxX) / 2, (minY + maxY) / 2);
  const flat = projected(shape, STRAIGHT_DEGREES, (lon, lat) => {
    const [x, y] = plane.from(lon, lat);
    if (Math.hypot(x, y) + metres <= 1000 * MOST_BUFFERED_KILOMETRES) {
      return [x, y];
    }
    const reason = "the buffer reaches too many kilometres from its centre";
    throw limitExceeded(reason, MOST_BUFFERED_KILOMETRES);
  });
  // A circle's own chords stray further than a long one bends.
  const longest = Math.max(STRAIGHT_METRES, metres / 4);
  return projected(grown(flat, metres), longest, (x, y) => plane.back(x, y));
}

/** Cuts edges down to `longest`, so that they keep their course. */
function projected(
  shape: Shape,
  longest: number,
  project: (x: number, y: number) => [number, number],
): Shape {
  let points = 0;
  return mapPaths(shape, (path) => {
    const xy = project(path[0]!, path[1]!);
    for (let i = 2; i < path.length; i += 2) {
      const x = path[i]!, dx = path[i - 2]! - x;
      const y = path[i + 1]!, dy = path[i - 1]! - y;
      const pieces = shape.dimension === 0
        ? 1
        : Math.ceil(Math.hypot(dx, dy) / longest) || 1;
      checkPointCount(points += pieces);
      for (let k = pieces - 1; k >= 0; k--) {
        xy.push(...project(x + dx * k / pieces, y + dy * k / pieces));
      }
    }
    return new Float64Array(xy);
  });
}

export function simplifyInPlane(shape: Shape, tolerance: number): Shape {
  if (!(tolerance >= 0)) {
    const reason = `the tolerance must be zero or more, not ${tolerance}`;
    throw new MsqlError("invalid_argument", reason);
  }
  if (shape.dimension === 0 || isEmpty(shape)) return shape;
  if (shape.dimension === 2 && isFlat(shape)) return shape;
  checkValid(shape);
  const simplifier: Jsts = shape.dimension === 1
    ? DouglasPeucker
    : TopologyPreserving;
  const simpler = guarded(() => simplifier.simplify(toJsts(shape), tolerance));
  if (simpler.getDimension() > 0) return fromJsts(simpler, shape.dimension);
  return mapPaths(shape, (still) => still.slice(0, 4));
}

export function simplifyOnGlobe(geography: Shape, metres: number): Shape {
  if (geography.dimension === 0 || isEmpty(geography)) {
    return simplifyInPlane(geography, metres);
  }
  const shape = unwrapped(geography), { minY, maxY } = shape;
  checkValid(shape);
  // The longest that its degrees get, so that no point strays past the tolerance.
  const east = metresEast(Math.max(minY, Math.min(0, maxY)));
  const north = metresNorth(Math.max(-minY, maxY));
  const lons = new Map<number, number>(), lats = new Map<number, number>();
  const scaled = (by: number, back: Map<number, number>) => (n: number) => {
    back.set(n * by, n);
    return n * by;
  };
  const flat = mapAxes(shape, scaled(east, lons), scaled(north, lats));
  const simpler = mapAxes(
    simplifyInPlane(flat, metres),
    (x) => lons.get(x)!,
    (y) => lats.get(y)!,
  );
  return asGeography(simpler);
}

/** An unwrapped shape, with no edge so long that it would turn the other way. */
function asGeography(shape: Shape): Shape {
  return projected(shape, 179, (x, y) => [wrapped(x), y]);
}

export function centroidInPlane(shape: Shape): Point {
  if (isEmpty(shape)) return EMPTY_POINT;
  checkValid(shape);
  const { x, y } = guarded(() => (Centroid as Jsts).getCentroid(toJsts(shape)));
  return new Point(x + 0, y + 0);
}

export function centroidOnGlobe(geography: Shape): Point {
  if (isEmpty(geography)) return EMPTY_POINT;
  const shape = gathered(geography), lat = (shape.minY + shape.maxY) / 2;
  // Only lines are weighed differently when one axis is stretched.
  const scale = shape.dimension === 1 ? metresEast(lat) / metresNorth(lat) : 1;
  const { x, y } = centroidInPlane(mapAxes(shape, (x) => x * scale, same));
  return new Point(wrapped(x / scale), y);
}
