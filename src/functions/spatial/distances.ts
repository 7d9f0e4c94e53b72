// The least distance between geometries that do not cross. On the globe the
// nearest points are sought by the chord between them, and then measured.
import { unwrapped } from "../../types/geometry/antimeridian.ts";
import type { Path, Point, Shape } from "../../types/geometry/geometry.ts";
import { DEGREE } from "../../types/geometry/world.ts";
import { limitExceeded } from "../../types/limits.ts";
import { inSpace, metresBetween } from "./geodesy.ts";
import { placeInPlane, placeOnGlobe } from "./locating.ts";
import { OUTSIDE } from "./place.ts";

type Position = readonly [number, number, number];

interface Surface {
  position(x: number, y: number): Position;
  between(x0: number, y0: number, x1: number, y1: number): number;
  /** The most that one unit of x or y can measure. */
  readonly scale: number;
  /** An edge longer than this, in x and y, is too curved to be its chord. */
  readonly straight: number;
  /** For each path, the most that it can measure up to each of its points. */
  readonly lengths: WeakMap<Path, Float64Array>;
}

const PLANE: Surface = {
  position: (x, y) => [x, y, 0],
  between: (x0, y0, x1, y1) => Math.hypot(x1 - x0, y1 - y0),
  scale: 1,
  straight: Infinity,
  lengths: new WeakMap(),
};

const GLOBE: Surface = {
  position: inSpace,
  between: metresBetween,
  scale: 6_400_000 * DEGREE,
  straight: 0.01,
  lengths: new WeakMap(),
};

/** A call cannot be interrupted, so it must end by itself. */
const MOST_STEPS = 20_000_000;

export function pointToShape(
  point: Point,
  shape: Shape,
  isGeography: boolean,
): number {
  const place = (isGeography ? placeOnGlobe : placeInPlane)(point, shape);
  if (place !== OUTSIDE) return 0;
  const search = new Search(isGeography ? GLOBE : PLANE);
  search.from(point.x, point.y, isGeography ? unwrapped(shape) : shape);
  return search.distance;
}

/** They must not intersect. */
export function shapeToShape(a: Shape, b: Shape, isGeography: boolean): number {
  const search = new Search(isGeography ? GLOBE : PLANE);
  for (const [from, to] of [[a, b], [b, a]] as const) {
    const whole = isGeography ? unwrapped(to) : to;
    for (const path of from.parts.flat()) {
      for (let i = 0; i < path.length; i += 2) {
        search.from(path[i]!, path[i + 1]!, whole);
      }
    }
  }
  return search.distance;
}

class Search {
  #least = Infinity;
  #nearest: [number, number, number, number] = [0, 0, 0, 0];
  #steps = 0;
  #x = 0;
  #y = 0;
  #origin: Position = [0, 0, 0];

  constructor(private readonly surface: Surface) {}

  get distance(): number {
    return this.surface.between(...this.#nearest);
  }

  from(x: number, y: number, { dimension, parts }: Shape): void {
    [this.#x, this.#y, this.#origin] = [x, y, this.surface.position(x, y)];
    for (const part of parts) {
      for (const path of part) this.#walk(path, dimension > 0);
    }
  }

  #walk(path: Path, hasEdges: boolean): void {
    const lengths = lengthsOf(path, this.surface);
    for (let i = 0;;) {
      const x = path[2 * i]!, y = path[2 * i + 1]!;
      const spare = this.#try(x, y) - this.#least;
      if (i === lengths.length - 1) return;
      // Nothing within `spare` along the path can be nearer than the nearest.
      const next = lastWithin(lengths, i, lengths[i]! + spare);
      if (next === i && hasEdges) {
        this.#edge(x, y, path[2 * i + 2]!, path[2 * i + 3]!);
      }
      i = Math.max(next, i + 1);
    }
  }

  #try(x: number, y: number): number {
    const way = this.#wayTo(x, y), chord = Math.sqrt(dot(way, way));
    if (chord < this.#least) {
      [this.#least, this.#nearest] = [chord, [this.#x, this.#y, x, y]];
    }
    return chord;
  }

  #wayTo(x: number, y: number): Position {
    if (++this.#steps > MOST_STEPS) {
      const reason = "the distance takes too many steps; simplify the shapes";
      throw limitExceeded(reason, MOST_STEPS);
    }
    return minus(this.surface.position(x, y), this.#origin);
  }

  #edge(x0: number, y0: number, x1: number, y1: number): void {
    const { straight, scale } = this.surface;
    const start = this.#wayTo(x0, y0), edge = minus(this.#wayTo(x1, y1), start);
    const t = Math.min(
      1,
      Math.max(0, -dot(start, edge) / dot(edge, edge) || 0),
    );
    this.#try(x0 + t * (x1 - x0), y0 + t * (y1 - y0));
    const span = Math.abs(x1 - x0) + Math.abs(y1 - y0);
    if (span <= straight) return;
    const toChord = Math.hypot(...start.map((n, i) => n + t * edge[i]!));
    const bulge = scale * DEGREE * span * span / 8;
    if (toChord - bulge >= this.#least) return;
    const x = (x0 + x1) / 2, y = (y0 + y1) / 2;
    this.#edge(x0, y0, x, y);
    this.#edge(x, y, x1, y1);
  }
}

function lengthsOf(path: Path, { lengths, scale }: Surface): Float64Array {
  let sums = lengths.get(path);
  if (sums) return sums;
  lengths.set(path, sums = new Float64Array(path.length / 2));
  for (let i = 2; i < path.length; i += 2) {
    const x = path[i]! - path[i - 2]!, y = path[i + 1]! - path[i - 1]!;
    sums[i / 2] = sums[i / 2 - 1]! + scale * Math.sqrt(x * x + y * y);
  }
  return sums;
}

function lastWithin(sums: Float64Array, from: number, most: number): number {
  if (sums[from + 1]! > most) return from;
  let low = from, high = sums.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (sums[middle]! <= most) low = middle;
    else high = middle - 1;
  }
  return low;
}

function minus(a: Position, b: Position): Position {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

function dot(a: Position, b: Position): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
