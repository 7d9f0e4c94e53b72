// Making points, reading them, and converting whole geometries.
import { inOnePiece, wrapped } from "../../types/geometry/antimeridian.ts";
import { checkDegrees, checkPlanar } from "../../types/geometry/checks.ts";
import { writeGeoJson } from "../../types/geometry/geojson.ts";
import {
  type Geometry,
  isEmpty,
  mapAxes,
  Point,
  shapeOf,
} from "../../types/geometry/geometry.ts";
import { writeWkt } from "../../types/geometry/wkt_writer.ts";
import {
  toLat,
  toLon,
  toWorldX,
  toWorldY,
} from "../../types/geometry/world.ts";
import type { SpatialType } from "../../types/data_type.ts";
import { checkValueLength } from "../../types/limits.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { onTheMap } from "./coordinates.ts";
import { isGeography, signature, SPATIAL_TYPES } from "./signatures.ts";

function axis(name: "x" | "y", meaning: string, shown: string): ScalarFunction {
  const read = (point: Point): number | null =>
    isEmpty(point) ? null : point[name];
  const called = `ST_${name.toUpperCase()}`;
  return {
    kind: "scalar",
    total: true,
    returnsNull: true,
    name: called,
    description: `A point's ${name}, or its ${meaning}. NULL if it is empty.`,
    example: [`SELECT ${called}(point 'POINT (1 2)')`, shown],
    signatures: (["point", "gpoint"] as const)
      .map((type) => signature([type], "f64", () => read)),
  };
}

function writing(
  write: (geometry: Geometry, type: SpatialType) => string,
): ScalarFunction["signatures"] {
  return SPATIAL_TYPES.map((type) =>
    signature([type], "str", () => (geometry: Geometry) => {
      const text = write(geometry, type);
      checkValueLength(text.length);
      return text;
    })
  );
}

const PLANE_TYPES = SPATIAL_TYPES.filter((type) => !isGeography(type));

const toGeography = (geometry: Geometry): Geometry =>
  mapAxes(geometry, (x) => wrapped(toLon(x)), toLat);

const toGeometry = (geography: Geometry): Geometry =>
  mapAxes(inOnePiece(geography), toWorldX, (lat) => toWorldY(onTheMap(lat)));

export const BASICS: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "ST_POINT",
    description: "The point in the plane with this x and y.",
    notes: "Where a geography is wanted, it is read as `ST_GEOGPOINT`.",
    example: ["SELECT ST_POINT(1, 2)", "point 'POINT (1 2)'"],
    signatures: [overload(["f64", "f64"], "point", (x, y) => {
      checkPlanar(x, y);
      return new Point(x + 0, y + 0);
    })],
  },
  {
    kind: "scalar",
    name: "ST_GEOGPOINT",
    description: "The point on the globe with this longitude and latitude.",
    example: [
      "SELECT ST_GEOGPOINT(15.98, 45.8)",
      "gpoint 'POINT (15.98 45.8)'",
    ],
    signatures: [overload(["f64", "f64"], "gpoint", (lon, lat) => {
      checkDegrees(lon, lat);
      return new Point(lon + 0, lat + 0);
    })],
  },
  axis("x", "longitude", "1.0"),
  axis("y", "latitude", "2.0"),
  {
    kind: "scalar",
    total: true,
    name: "ST_NUMPOINTS",
    description: "How many points it has. A ring's first point counts twice.",
    example: ["SELECT ST_NUMPOINTS(line 'LINESTRING (0 0, 3 4)')", "2"],
    signatures: SPATIAL_TYPES.map((type) =>
      signature([type], "i64", () => (g: Geometry) => shapeOf(g).points)
    ),
  },
  {
    kind: "scalar",
    name: "ST_ASTEXT",
    description: "Its well-known text (WKT), as a cast to `str` gives.",
    example: ["SELECT ST_ASTEXT(ST_POINT(1, 2))", "'POINT (1 2)'"],
    signatures: writing(writeWkt),
  },
  {
    kind: "scalar",
    name: "ST_ASGEOJSON",
    description: "Its GeoJSON, always in longitude and latitude.",
    example: [
      "SELECT ST_ASGEOJSON(ST_POINT(TO_WPX(16), TO_WPY(45)))",
      `'{"type":"Point","coordinates":[16,45]}'`,
    ],
    signatures: writing(writeGeoJson),
  },
  {
    kind: "scalar",
    total: true,
    name: "ST_TOGEOG",
    description: "Converts world points to longitude and latitude.",
    example: [
      "SELECT ST_TOGEOG(ST_POINT(33554432, 0))",
      "gpoint 'POINT (45 0)'",
    ],
    signatures: PLANE_TYPES.map((type) =>
      signature([type], `g${type}` as SpatialType, () => toGeography)
    ),
  },
  {
    kind: "scalar",
    name: "ST_TOGEOM",
    description: "Converts longitude and latitude to world points.",
    example: [
      "SELECT ST_TOGEOM(gpoint 'POINT (45 0)')",
      "point 'POINT (33554432 0)'",
    ],
    signatures: PLANE_TYPES.map((type) =>
      signature([`g${type}` as SpatialType], type, () => toGeometry)
    ),
  },
];
