// Conversions between the spatial types.
import { spatialTraits, type SpatialType } from "../data_type.ts";
import { MsqlError } from "../error.ts";
import { checkDegrees } from "./checks.ts";
import {
  EMPTY_POINT,
  type Geometry,
  isEmpty,
  Point,
  type Shape,
  shapeOf,
} from "./geometry.ts";

type Conversion = (geometry: Geometry) => Geometry;

/**
 * One part to many and back, and plane coordinates read as degrees. World points
 * fail that reading, but degrees would pass for world points: no cast does that.
 */
export function spatialCast(
  from: SpatialType,
  to: SpatialType,
): Conversion | undefined {
  const source = spatialTraits(from), target = spatialTraits(to);
  if (source.dimension !== target.dimension) return undefined;
  if (source.isGeography && !target.isGeography) return undefined;
  const reshape: Conversion = target.isMulti
    ? shapeOf
    : source.isMulti
    ? (geometry) => onlyPart(geometry as Shape, to)
    : (geometry) => geometry;
  return source.isGeography === target.isGeography
    ? reshape
    : (geometry) => asDegrees(reshape(geometry));
}

function onlyPart(shape: Shape, to: SpatialType): Geometry {
  const count = shape.dimension === 0 ? shape.points : shape.parts.length;
  if (count > 1) {
    const reason = `a geometry of ${count} parts does not fit ${to}`;
    throw new MsqlError("out_of_range", reason);
  }
  if (shape.dimension > 0) return shape;
  return count === 0 ? EMPTY_POINT : new Point(shape.minX, shape.minY);
}

function asDegrees(geometry: Geometry): Geometry {
  if (isEmpty(geometry)) return geometry;
  if (geometry instanceof Point) checkDegrees(geometry.x, geometry.y);
  else {
    checkDegrees(geometry.minX, geometry.minY);
    checkDegrees(geometry.maxX, geometry.maxY);
  }
  return geometry;
}
