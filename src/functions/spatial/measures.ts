// Distances, lengths and areas: in metres for a geography, else in its own units.
import { spatialTraits, type SpatialType } from "../../types/data_type.ts";
import { unwrapped } from "../../types/geometry/antimeridian.ts";
import {
  type Geometry,
  isEmpty,
  type Point,
  type Shape,
  shapeOf,
  signedArea,
} from "../../types/geometry/geometry.ts";
import { Reach } from "../../types/geometry/reach.ts";
import type { ScalarFunction } from "../declaration.ts";
import { distances, geodesy, topology } from "./libraries.ts";
import { intersects } from "./relating.ts";
import {
  isGeography,
  isPoint,
  PAIRS,
  signature,
  SPATIAL_TYPES,
} from "./signatures.ts";

type Between = (x0: number, y0: number, x1: number, y1: number) => number;

function betweenFor(type: SpatialType): Between {
  return isGeography(type)
    ? geodesy().metresBetween
    : (x0, y0, x1, y1) => Math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2);
}

/** For operands that are not empty. */
function distanceFor(
  first: SpatialType,
  second: SpatialType,
): (a: Geometry, b: Geometry) => number {
  if (isPoint(first) && isPoint(second)) {
    const between = betweenFor(first);
    return (a, b) => {
      const from = a as Point, to = b as Point;
      return between(from.x, from.y, to.x, to.y);
    };
  }
  const { pointToShape, shapeToShape } = distances();
  const onGlobe = isGeography(first);
  if (isPoint(first)) {
    return (a, b) => pointToShape(a as Point, b as Shape, onGlobe);
  }
  if (isPoint(second)) {
    return (a, b) => pointToShape(b as Point, a as Shape, onGlobe);
  }
  const meets = intersects(first, second);
  return (a, b) =>
    meets(a, b) ? 0 : shapeToShape(a as Shape, b as Shape, onGlobe);
}

function lengthFor(type: SpatialType): (shape: Shape) => number {
  if (spatialTraits(type).dimension !== 1) return () => 0;
  const between = betweenFor(type);
  return ({ parts }) => {
    let length = 0;
    for (const xy of parts.flat()) {
      for (let i = 2; i < xy.length; i += 2) {
        length += between(xy[i - 2]!, xy[i - 1]!, xy[i]!, xy[i + 1]!);
      }
    }
    return length;
  };
}

function inPlane(geometry: Geometry, type: SpatialType): Shape {
  return isGeography(type) ? unwrapped(shapeOf(geometry)) : shapeOf(geometry);
}

function areaFor(type: SpatialType): (geometry: Geometry) => number {
  if (spatialTraits(type).dimension !== 2) return () => 0;
  const { checkValid } = topology();
  const areaOf = isGeography(type) ? geodesy().squareMetresOf : signedArea;
  return (geometry) => {
    const shape = inPlane(geometry, type);
    checkValid(shape);
    return shape.parts
      .flatMap((rings) =>
        rings.map((r, i) => (i ? -1 : 1) * Math.abs(areaOf(r)))
      )
      .reduce((sum, area) => sum + area, 0);
  };
}

export const MEASURES: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    returnsNull: true,
    name: "ST_DISTANCE",
    description: "The least distance between them. NULL if either is empty.",
    example: [
      "SELECT ROUND(ST_DISTANCE(ST_GEOGPOINT(16, 45), ST_GEOGPOINT(16, 46)))",
      "111142.0",
    ],
    signatures: PAIRS.map((pair) => ({
      total: pair.every(isPoint),
      ...signature(pair, "f64", () => {
        const distance = distanceFor(...pair);
        return (a: Geometry, b: Geometry) =>
          isEmpty(a) || isEmpty(b) ? null : distance(a, b);
      }),
    })),
  },
  {
    kind: "scalar",
    name: "ST_DWITHIN",
    description: "Whether they are at most this far apart.",
    example: ["SELECT ST_DWITHIN(ST_POINT(0, 0), ST_POINT(3, 4), 5)", "true"],
    signatures: PAIRS.map((pair) => ({
      total: pair.every(isPoint),
      ...signature([...pair, "f64"], "bool", () => {
        const distance = distanceFor(...pair), onGlobe = isGeography(pair[0]);
        const near = new Reach(onGlobe), other = new Reach(onGlobe);
        return (a: Geometry, b: Geometry, most: number) =>
          near.set(a, most) && other.set(b, 0) && near.meets(other) &&
          distance(a, b) <= most;
      }),
    })),
  },
  {
    kind: "scalar",
    total: true,
    name: "ST_LENGTH",
    description: "The length of its lines; 0 for points and polygons.",
    example: ["SELECT ST_LENGTH(line 'LINESTRING (0 0, 3 4)')", "5.0"],
    signatures: SPATIAL_TYPES
      .map((type) => signature([type], "f64", () => lengthFor(type))),
  },
  {
    kind: "scalar",
    name: "ST_AREA",
    description: "The area of its polygons; 0 for points and lines.",
    example: [
      "SELECT ST_AREA(polygon 'POLYGON ((0 0, 4 0, 0 3, 0 0))')",
      "6.0",
    ],
    signatures: SPATIAL_TYPES
      .map((type) => signature([type], "f64", () => areaFor(type))),
  },
  {
    kind: "scalar",
    name: "ST_ISVALID",
    description:
      "False for a polygon whose rings cross, or lie wrongly in each other.",
    example: [
      "SELECT ST_ISVALID(polygon 'POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))')",
      "false",
    ],
    signatures: SPATIAL_TYPES.map((type) =>
      signature([type], "bool", () => {
        const { flawOf } = topology();
        return (g: Geometry) => flawOf(inPlane(g, type)) === undefined;
      })
    ),
  },
];
