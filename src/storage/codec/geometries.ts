// Geometries as columns: the counts that give them their structure, then every
// x, then every y. Coordinates thus pack as well as two columns of floats do.
import { spatialTraits, type SpatialType } from "../../types/data_type.ts";
import { MsqlError } from "../../types/error.ts";
import { type Geometry, Point, Shape } from "../../types/geometry/geometry.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readFloats, writeFloats } from "./floats.ts";
import { readIntegers, writeIntegers } from "./integers.ts";

const VERSION = 1;

function holdsPoints(type: SpatialType): boolean {
  return type === "point" || type === "gpoint";
}

export function writeGeometries(
  writer: ByteWriter,
  type: SpatialType,
  geometries: readonly Geometry[],
): void {
  writer.byte(VERSION);
  const axes = holdsPoints(type)
    ? axesOfPoints(geometries as Point[])
    : writeStructure(writer, geometries as Shape[]);
  for (const axis of axes) writeFloats(writer, axis, false);
}

function axesOfPoints(points: readonly Point[]): Float64Array[] {
  const xs = new Float64Array(points.length), ys = xs.slice();
  points.forEach(({ x, y }, i) => {
    xs[i] = x;
    ys[i] = y;
  });
  return [xs, ys];
}

/** Gives the axes, which are yet to be written. */
function writeStructure(
  writer: ByteWriter,
  shapes: readonly Shape[],
): Float64Array[] {
  const parts = shapes.flatMap((shape) => shape.parts), paths = parts.flat();
  const sizes = Int32Array.from(paths, (path) => path.length / 2);
  writeIntegers(writer, Int32Array.from(shapes, (s) => s.parts.length));
  writeIntegers(writer, Int32Array.from(parts, (part) => part.length));
  writeIntegers(writer, sizes);
  const xs = new Float64Array(total(sizes)), ys = xs.slice();
  let at = 0;
  for (const path of paths) {
    for (let i = 0; i < path.length; i += 2, at++) {
      xs[at] = path[i]!;
      ys[at] = path[i + 1]!;
    }
  }
  return [xs, ys];
}

export function readGeometries(
  reader: ByteReader,
  type: SpatialType,
  count: number,
): Geometry[] {
  const version = reader.byte();
  if (version !== VERSION) {
    const reason = `a ${type} column is stored in format ${version}`;
    throw new MsqlError("unsupported_format", reason, {
      hint: `this version of msql reads format ${VERSION}; upgrade it`,
    });
  }
  if (!holdsPoints(type)) return readShapes(reader, type, count);
  const xs = readAxis(reader, count), ys = readAxis(reader, count);
  const points: Point[] = [];
  for (let i = 0; i < count; i++) points.push(new Point(xs[i]!, ys[i]!));
  return points;
}

function readShapes(
  reader: ByteReader,
  type: SpatialType,
  count: number,
): Shape[] {
  const partCounts = readIntegers(reader, new Int32Array(count));
  const pathCounts = readIntegers(reader, new Int32Array(total(partCounts)));
  const sizes = readIntegers(reader, new Int32Array(total(pathCounts)));
  const points = total(sizes);
  const xs = readAxis(reader, points), ys = readAxis(reader, points);
  let at = 0;
  const paths = Array.from(sizes, (size) => {
    const path = new Float64Array(2 * size);
    for (let i = 0; i < path.length; i += 2, at++) {
      path[i] = xs[at]!;
      path[i + 1] = ys[at]!;
    }
    return path;
  });
  const { dimension } = spatialTraits(type);
  return inRuns(inRuns(paths, pathCounts), partCounts)
    .map((parts) => new Shape(dimension, parts));
}

function readAxis(reader: ByteReader, length: number): Float64Array {
  return readFloats(reader, new Float64Array(length), length, false);
}

function inRuns<Item>(items: readonly Item[], lengths: Int32Array): Item[][] {
  let at = 0;
  return Array.from(lengths, (length) => items.slice(at, at += length));
}

function total(counts: Int32Array): number {
  return counts.reduce((sum, count) => sum + count, 0);
}
