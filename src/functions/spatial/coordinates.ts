// Degrees, world points and metres, as plain numbers.
import { MsqlError } from "../../types/error.ts";
import {
  metresAUnit,
  toLat,
  toLon,
  toWorldX,
  toWorldY,
} from "../../types/geometry/world.ts";
import { overload, type ScalarFunction } from "../declaration.ts";

/** The poles lie infinitely far up and down the map. */
export function onTheMap(lat: number): number {
  if (!(Math.abs(lat) >= 90)) return lat;
  throw new MsqlError("out_of_range", `latitude ${lat} has no world point`, {
    hint: "a latitude lies between -90 and 90",
  });
}

export const COORDINATES: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    total: true,
    name: "TO_WPX",
    description: "The x in world points of a longitude.",
    example: ["SELECT TO_WPX(45)", "33554432.0"],
    signatures: [overload(["f64"], "f64", toWorldX)],
  },
  {
    kind: "scalar",
    name: "TO_WPY",
    description: "The y in world points of a latitude.",
    example: ["SELECT ROUND(TO_WPY(45.52))", "38205632.0"],
    signatures: [overload(["f64"], "f64", (lat) => toWorldY(onTheMap(lat)))],
  },
  {
    kind: "scalar",
    total: true,
    name: "TO_LON",
    description: "The longitude of an x in world points.",
    example: ["SELECT ROUND(TO_LON(11915552), 2)", "15.98"],
    signatures: [overload(["f64"], "f64", toLon)],
  },
  {
    kind: "scalar",
    total: true,
    name: "TO_LAT",
    description: "The latitude of a y in world points.",
    example: ["SELECT ROUND(TO_LAT(38205632), 2)", "45.52"],
    signatures: [overload(["f64"], "f64", toLat)],
  },
  {
    kind: "scalar",
    name: "TO_METERS",
    description:
      "The metres in a short distance in world points, at a latitude.",
    example: ["SELECT ROUND(TO_METERS(100, 45), 4)", "10.5397"],
    signatures: [
      overload(
        ["f64", "f64"],
        "f64",
        (d, lat) => d * metresAUnit(onTheMap(lat)),
      ),
    ],
  },
  {
    kind: "scalar",
    name: "TO_WORLD",
    description:
      "The world points in a short distance in metres, at a latitude.",
    example: ["SELECT ROUND(TO_WORLD(100, 45), 3)", "948.794"],
    signatures: [
      overload(
        ["f64", "f64"],
        "f64",
        (d, lat) => d / metresAUnit(onTheMap(lat)),
      ),
    ],
  },
];
