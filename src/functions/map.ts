// Geocoding and routing. The map works in degrees, and SQL in world points.
import type { Coordinates } from "../map/layer.ts";
import type { OfflineMap } from "../map/offline_map.ts";
import type { Place } from "../map/places/places.ts";
import { type DataType, layoutOf } from "../types/data_type.ts";
import { MsqlError } from "../types/error.ts";
import {
  lineOf,
  multiLineOf,
  multiPolygonOf,
  pointOf,
} from "../types/geometry/make.ts";
import { toLat, toLon, toWorldX, toWorldY } from "../types/geometry/world.ts";
import type { Column } from "../types/result.ts";
import type { Value } from "../types/value.ts";
import { type Batch, vectorOf } from "../types/vector.ts";
import type { TableFunction } from "./declaration.ts";

type Shape = Place["shape"];

const FIELDS = [
  "country",
  "city",
  "area",
  "PLZ",
  "street",
  "house_no",
  "POI",
  "type",
  "formatted_address",
] as const;
const ADDRESS = FIELDS.map((name): Column => ({ name, type: "str" }));
const NO_ADDRESS = [...FIELDS.map(() => null), null];
const WORLD_EDGE = 2 ** 27;
const FIRST_ENTRY = new Int32Array(1);

function inWorld(coordinates: Coordinates): Float64Array {
  const xy = new Float64Array(coordinates.length);
  for (let i = 0; i < xy.length; i += 2) {
    xy[i] = toWorldX(coordinates[i]! / 1e7);
    xy[i + 1] = toWorldY(coordinates[i + 1]! / 1e7);
  }
  return xy;
}

function asPoint(shape: Shape): Value {
  const pair = shape[0]![0]!;
  return pointOf(toWorldX(pair[0]! / 1e7), toWorldY(pair[1]! / 1e7));
}

function rowOf(place: Place, geometry: (shape: Shape) => Value): Value[] {
  return [...FIELDS.map((field) => place[field]), geometry(place.shape)];
}

function areInWorld(...values: Value[]): boolean {
  return values.every((n) => n !== null && Math.abs(n as number) <= WORLD_EDGE);
}

// A batch of one row for each, so that a row under APPLY builds no dictionary.
function batchOf(columns: readonly Column[], row: readonly Value[]): Batch {
  const vectors = columns.map(({ type }, i) =>
    layoutOf(type) === "dictionary"
      ? { codes: FIRST_ENTRY, dictionary: [row[i] as Value] }
      : vectorOf(type, [row[i] as Value])
  );
  return { length: 1, vectors };
}

function mapFunction(
  declaration: Omit<TableFunction, "kind" | "signatures">,
  parameters: readonly DataType[],
  rows: (map: OfflineMap, ...args: Value[]) => Value[][],
): TableFunction {
  const { name, columns } = declaration;
  return {
    ...declaration,
    kind: "table",
    signatures: [{
      parameters,
      implement(call) {
        if (!call.map) return () => [];
        const map = call.map();
        if (!map) throw noMap(name);
        return (...args) =>
          rows(map, ...args).map((row) => batchOf(columns, row));
      },
    }],
  };
}

function noMap(name: string): MsqlError {
  return new MsqlError("invalid_config", `${name} needs a map, and has none`, {
    hint: "store one with `msql map build EXTRACT.osm.pbf --db DATABASE`, " +
      "or build a file with `--out FILE` and name it by --map or `map`",
  });
}

function geocoder(
  kind: "points" | "lines" | "areas",
  type: DataType,
  geometry: (shape: Shape) => Value,
  documented: Pick<TableFunction, "name" | "description" | "example">,
): TableFunction {
  const columns = [...ADDRESS, { name: "geometry", type }];
  const notes = "At most 100 rows, the best first; see [Maps](maps.md).";
  return mapFunction(
    { ...documented, notes, columns, mostRows: 100 },
    ["str"],
    ({ places }, term) =>
      places.search(kind, term as string).map((one) => rowOf(one, geometry)),
  );
}

function reverseGeocode({ places }: OfflineMap, x: Value, y: Value): Value[][] {
  const place = areInWorld(x, y) &&
    places.nearest(toLon(x as number), toLat(y as number));
  return [place ? rowOf(place, asPoint) : NO_ADDRESS];
}

function route({ router }: OfflineMap, ...ends: Value[]): Value[][] {
  const failure = (message: string) => [[null, null, null, message]];
  for (const [end, at] of [["start", 0], ["end", 2]] as const) {
    const point = ends.slice(at, at + 2);
    if (point.includes(null)) return failure(`the ${end} is NULL`);
    if (!areInWorld(...point)) return failure(`the ${end} is no world point`);
  }
  const [x0, y0, x1, y1] = ends as [number, number, number, number];
  const found = router.route(toLon(x0), toLat(y0), toLon(x1), toLat(y1));
  if ("error" in found) return failure(found.error);
  const { metres, seconds, path } = found;
  const line = lineOf(inWorld(path));
  return [[Math.round(metres), Math.round(seconds), line, null]];
}

export const MAPS: readonly TableFunction[] = [
  geocoder("points", "point", asPoint, {
    name: "MAP.GEOCODE_PTS",
    description: "Finds addresses and points of interest.",
    example: [
      "SELECT formatted_address FROM map.geocode_pts('gas station, ilica') ORDER BY 1",
      "'Plamičak, Ilica 101'",
      "'Žuta pumpa, Ilica 103'",
    ],
  }),
  geocoder("lines", "mline", (shape) => multiLineOf(shape[0]!.map(inWorld)), {
    name: "MAP.GEOCODE_LINES",
    description: "Finds streets and other lines.",
    example: [
      "SELECT formatted_address FROM map.geocode_lines('zagreb, ilica')",
      "'Ilica, 10000 Zagreb'",
    ],
  }),
  geocoder(
    "areas",
    "mpolygon",
    (shape) => multiPolygonOf(shape.map((rings) => rings.map(inWorld))),
    {
      name: "MAP.GEOCODE_AREAS",
      description: "Finds countries, towns, districts and other areas.",
      example: [
        "SELECT country, city FROM map.geocode_areas('zagreb') LIMIT 1",
        "'Hrvatska' | 'Zagreb'",
      ],
    },
  ),
  mapFunction(
    {
      name: "MAP.REV_GEOCODE",
      description: "The address nearest to a world point.",
      notes: "Always one row. Its fields are NULL if nothing is near, or if " +
        "an argument is NULL or outside the world.",
      example: [
        "SELECT street, house_no FROM map.rev_geocode(to_wpx(15.9775), to_wpy(45.813))",
        "'Trg bana Josipa Jelačića' | '7'",
      ],
      columns: [...ADDRESS, { name: "location", type: "point" }],
      acceptsNull: true,
      mostRows: 1,
    },
    ["f64", "f64"],
    reverseGeocode,
  ),
  mapFunction(
    {
      name: "MAP.ROUTE",
      description: "The quickest route by car between two world points.",
      notes: "Always one row, in metres and seconds. With no route, or a " +
        "NULL argument, `error_message` says why and the rest is NULL.",
      example: [
        "SELECT length / 1000 FROM map.route(to_wpx(15.9475), to_wpy(45.776), to_wpx(15.5485), to_wpy(45.5123))",
        "43",
      ],
      columns: [
        { name: "length", type: "i64" },
        { name: "duration", type: "i64" },
        { name: "path", type: "line" },
        { name: "error_message", type: "str" },
      ],
      acceptsNull: true,
      mostRows: 1,
    },
    ["f64", "f64", "f64", "f64"],
    route,
  ),
];
