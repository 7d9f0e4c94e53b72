// A geography's edge takes the short way round. With its longitudes carried on
// past ±180, it can be treated as a shape in the plane.
import {
  type Geometry,
  mapAxes,
  type Part,
  type Path,
  Point,
  Shape,
} from "./geometry.ts";

/** The same meridian, within ±180. */
export function wrapped(lon: number): number {
  return Math.abs(lon) <= 180 ? lon : lon - 360 * Math.round(lon / 360);
}

const UNWRAPPED = new WeakMap<Shape, Shape>();

/** Each part in one piece, which starts within ±180 and may run on eastwards. */
export function unwrapped(shape: Shape): Shape {
  if (shape.dimension === 0 || !(shape.maxX - shape.minX > 180)) return shape;
  let known = UNWRAPPED.get(shape);
  if (!known) {
    const join = shape.dimension === 1 ? continuous : continuousRing;
    const parts = shape.parts.map((part) => aligned(part.map((p) => join(p))));
    UNWRAPPED.set(shape, known = new Shape(shape.dimension, parts));
  }
  return known;
}

/** With `goesRound`, an edge from -180 to 180 spans the world. */
function continuous(path: Path, goesRound = false): Path {
  const joined = path.slice();
  for (let i = 2, turns = 0; i < path.length; i += 2) {
    const step = path[i]! - path[i - 2]!, size = Math.abs(step);
    if (size > 180 && !(goesRound && size === 360)) turns -= Math.sign(step);
    joined[i] = path[i]! + 360 * turns;
  }
  return joined;
}

function continuousRing(ring: Path): Path {
  const short = continuous(ring), [west, east] = spanOf(short);
  if (short[0] === short.at(-2) && west < east) return short;
  const round = continuous(ring, true);
  if (round[0] === round.at(-2)) return round;
  // It circles a pole, and is taken to hold the nearer one.
  const { minY, maxY } = new Shape(1, [[ring]]);
  const pole = minY + maxY < 0 ? -90 : 90;
  const capped = new Float64Array(round.length + 6);
  capped.set(round);
  const [x, y] = round;
  capped.set([round.at(-2)!, pole, x!, pole, x!, y!], round.length);
  return capped;
}

function spanOf(path: Path): [west: number, east: number] {
  const { minX, maxX } = new Shape(1, [[path]]);
  return [minX, maxX];
}

function middleOf(path: Path): number {
  const [west, east] = spanOf(path);
  return (west + east) / 2;
}

function turned(path: Path, turns: number): Path {
  return turns === 0 ? path : path.map((n, i) => i % 2 ? n : n + 360 * turns);
}

function turnsTo(lon: number, from: number): number {
  return Math.round((lon - from) / 360);
}

function aligned([first, ...holes]: Part): Part {
  const outer = turned(first!, -Math.floor((spanOf(first!)[0] + 180) / 360));
  const middle = middleOf(outer);
  return [outer, ...holes.map((h) => turned(h, turnsTo(middle, middleOf(h))))];
}

/** Moves each part of an unwrapped shape by whole turns, to lie nearest `lon`. */
function around(shape: Shape, lon: number): Shape {
  if (shape.dimension === 0) {
    return mapAxes(shape, (x) => x + 360 * turnsTo(lon, x), (y) => y);
  }
  const parts = shape.parts.map((part) => {
    const turns = turnsTo(lon, middleOf(part[0]!));
    return part.map((path) => turned(path, turns));
  });
  return new Shape(shape.dimension, parts);
}

/** Unwrapped, with parts on both sides of the antimeridian brought together. */
export function gathered(geography: Shape): Shape {
  const shape = unwrapped(geography), width = shape.maxX - shape.minX;
  if (!(width > 180)) return shape;
  const moved = around(shape, 180);
  return moved.maxX - moved.minX < width - 1e-9 ? moved : shape;
}

/** Both unwrapped, so that where they meet on the globe they do in the plane. */
export function sideBySide(first: Shape, second: Shape): [Shape, Shape] {
  const a = unwrapped(first), b = unwrapped(second);
  if (Math.max(a.maxX, b.maxX) < 180) return [a, b];
  let middle = 180, widest = 0;
  for (const { dimension, parts } of [a, b]) {
    for (const [path] of dimension > 0 ? parts : []) {
      const [west, east] = spanOf(path!);
      if (east < 180 || east - west <= widest) continue;
      [middle, widest] = [(west + east) / 2, east - west];
    }
  }
  return [around(a, middle), around(b, middle)];
}

/** A point as it is, and a shape unwrapped. */
export function inOnePiece(geography: Geometry): Geometry {
  return geography instanceof Point ? geography : unwrapped(geography);
}
