// Geometries that are made from another.
import { spatialTraits, type SpatialType } from "../../types/data_type.ts";
import { MsqlError } from "../../types/error.ts";
import { gathered, wrapped } from "../../types/geometry/antimeridian.ts";
import {
  type Geometry,
  isEmpty,
  Point,
  Shape,
  shapeOf,
} from "../../types/geometry/geometry.ts";
import type { ScalarBody, ScalarFunction, Signature } from "../declaration.ts";
import { reshaping } from "./libraries.ts";
import { isGeography, like, signature, SPATIAL_TYPES } from "./signatures.ts";

function envelopeOf(geometry: Geometry, onGlobe: boolean): Shape {
  if (isEmpty(geometry)) return new Shape(2, []);
  const shape = onGlobe ? gathered(shapeOf(geometry)) : shapeOf(geometry);
  const { minX, minY, maxX, maxY } = shape;
  const [west, east] = onGlobe && maxX - minX > 360
    ? [-180, 180]
    : [minX, maxX];
  // An edge of a geography cannot span more than half the world.
  const third = (east - west) / 3;
  const stops = onGlobe && east - west >= 180
    ? [west, west + third, east - third, east]
    : [west, east];
  const xs = onGlobe ? stops.map(wrapped) : stops;
  const ring = [
    ...xs.flatMap((x) => [x, minY]),
    ...xs.toReversed().flatMap((x) => [x, maxY]),
    xs[0]!,
    minY,
  ];
  return new Shape(2, [[new Float64Array(ring)]]);
}

function buffering(type: SpatialType): Signature<ScalarBody> {
  // Shrinking can cut a polygon in two.
  const { isMulti, dimension } = spatialTraits(type);
  const isOnePiece = !isMulti && dimension < 2;
  const returns = like(type, isOnePiece ? "polygon" : "mpolygon");
  return signature([type, "f64"], returns, () => {
    const { bufferInPlane, bufferOnGlobe } = reshaping();
    const buffer = isGeography(type) ? bufferOnGlobe : bufferInPlane;
    return (geometry: Geometry, distance: number) => {
      if (!Number.isFinite(distance)) {
        const reason = `the distance must be finite, not ${distance}`;
        throw new MsqlError("invalid_argument", reason);
      }
      const shape = buffer(shapeOf(geometry), distance);
      return isOnePiece ? mainPartOf(shape) : shape;
    };
  });
}

/** Rounding can leave specks beside the buffer of a line. */
function mainPartOf({ parts }: Shape): Shape {
  const ranked = parts.toSorted((a, b) => b[0]!.length - a[0]!.length);
  return new Shape(2, ranked.slice(0, 1));
}

export const SHAPES: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    total: true,
    name: "ST_ENVELOPE",
    description: "The least upright rectangle around it.",
    example: [
      "SELECT ST_ENVELOPE(line 'LINESTRING (0 0, 3 4)')",
      "polygon 'POLYGON ((0 0, 3 0, 3 4, 0 4, 0 0))'",
    ],
    signatures: SPATIAL_TYPES.map((type) =>
      signature([type], like(type, "polygon"), () => {
        const onGlobe = isGeography(type);
        return (geometry: Geometry) => envelopeOf(geometry, onGlobe);
      })
    ),
  },
  {
    kind: "scalar",
    name: "ST_CENTROID",
    description: "Its centre of mass, which may lie outside it.",
    example: [
      "SELECT ST_CENTROID(line 'LINESTRING (0 0, 2 4)')",
      "point 'POINT (1 2)'",
    ],
    signatures: SPATIAL_TYPES.map((type) =>
      signature([type], like(type, "point"), () => {
        const { centroidInPlane, centroidOnGlobe } = reshaping();
        const centroid = isGeography(type) ? centroidOnGlobe : centroidInPlane;
        return (g: Geometry) => g instanceof Point ? g : centroid(g);
      })
    ),
  },
  {
    kind: "scalar",
    name: "ST_BUFFER",
    description:
      "All that lies within a distance. A negative one shrinks a polygon.",
    notes: "A circle has 32 sides, which lie up to 0.5% inside it. To test a " +
      "distance, `ST_DWITHIN` is exact and faster.",
    example: ["SELECT ROUND(ST_AREA(ST_BUFFER(ST_POINT(0, 0), 10)))", "312.0"],
    signatures: SPATIAL_TYPES.map(buffering),
  },
  {
    kind: "scalar",
    name: "ST_SIMPLIFY",
    description: "Drops points, straying no further than a tolerance.",
    notes: "It uses Douglas and Peucker's method. A polygon keeps its rings.",
    example: [
      "SELECT ST_SIMPLIFY(line 'LINESTRING (0 0, 5 1, 9 0)', 2)",
      "line 'LINESTRING (0 0, 9 0)'",
    ],
    signatures: SPATIAL_TYPES.map((type) =>
      signature([type, "f64"], type, () => {
        const { simplifyInPlane, simplifyOnGlobe } = reshaping();
        const simplify = isGeography(type) ? simplifyOnGlobe : simplifyInPlane;
        return (g: Geometry, tolerance: number) =>
          g instanceof Point ? g : simplify(g, tolerance);
      })
    ),
  },
];
