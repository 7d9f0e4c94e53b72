// Spatial values. Their type says whether they are world points or degrees,
// and whether they may have several parts.

/** The value of a `point` or `gpoint`. An empty one has NaN for both. */
export class Point {
  // Only declared: a field that starts as `undefined` would box its doubles.
  declare readonly x: number;
  declare readonly y: number;

  constructor(x: number, y: number) {
    this.x = x;
    this.y = y;
  }
}

/** x and y by turns. */
export type Path = Float64Array;

/** A polygon's closed rings, the outer one first; one line; or all the points. */
export type Part = readonly Path[];

/** Of points, of lines or of polygons. */
export type Dimension = 0 | 1 | 2;

export interface Box {
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
}

/** The value of every other spatial type. An empty one has no parts. */
export class Shape implements Box {
  readonly minX: number = Infinity;
  readonly minY: number = Infinity;
  readonly maxX: number = -Infinity;
  readonly maxY: number = -Infinity;
  readonly points: number = 0;
  readonly paths: number = 0;

  constructor(readonly dimension: Dimension, readonly parts: readonly Part[]) {
    for (const part of parts) {
      for (const path of part) {
        this.paths++;
        this.points += path.length / 2;
        for (let i = 0; i < path.length; i += 2) {
          this.minX = Math.min(this.minX, path[i]!);
          this.maxX = Math.max(this.maxX, path[i]!);
          this.minY = Math.min(this.minY, path[i + 1]!);
          this.maxY = Math.max(this.maxY, path[i + 1]!);
        }
      }
    }
  }
}

export type Geometry = Point | Shape;

export const EMPTY_POINT: Point = new Point(NaN, NaN);

export function isGeometry(value: unknown): value is Geometry {
  return value instanceof Point || value instanceof Shape;
}

export function isEmpty(geometry: Geometry): boolean {
  return geometry instanceof Point
    ? Number.isNaN(geometry.x)
    : geometry.points === 0;
}

/** With no width or no height, as the envelope of a point has. */
export function isFlat({ minX, minY, maxX, maxY }: Box): boolean {
  return minX === maxX || minY === maxY;
}

export function shapeOf(geometry: Geometry): Shape {
  if (geometry instanceof Shape) return geometry;
  const { x, y } = geometry;
  return new Shape(0, isEmpty(geometry) ? [] : [[Float64Array.of(x, y)]]);
}

export function mapPaths(shape: Shape, change: (path: Path) => Path): Shape {
  const parts = shape.parts.map((part) => part.map((path) => change(path)));
  return new Shape(shape.dimension, parts);
}

export function mapAxes<Kind extends Geometry>(
  geometry: Kind,
  toX: (x: number) => number,
  toY: (y: number) => number,
): Kind {
  if (isEmpty(geometry)) return geometry;
  const mapped = geometry instanceof Point
    ? new Point(toX(geometry.x), toY(geometry.y))
    : mapPaths(geometry, (path) => path.map((n, i) => i % 2 ? toY(n) : toX(n)));
  return mapped as Kind;
}

/** Positive for a ring that runs counter-clockwise. */
export function signedArea(ring: Path): number {
  let twice = 0;
  for (let i = 2; i < ring.length; i += 2) {
    const heights = (ring[i - 1]! - ring[1]!) + (ring[i + 1]! - ring[1]!);
    twice += (ring[i - 2]! - ring[i]!) * heights;
  }
  return twice / 2;
}

/** Roughly what it takes of the heap. */
export function bytesOf(geometry: Geometry): number {
  return geometry instanceof Point
    ? 64
    : 192 + 192 * geometry.paths + 16 * geometry.points;
}
