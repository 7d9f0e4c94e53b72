import type { Box } from "../boxes.ts";
import type { Coordinates, Tags } from "../layer.ts";
import {
  countryOf,
  houseNumberOf,
  type Label,
  labelOf,
  nameOf,
  postcodeOf,
  typeOf,
} from "./tags.ts";

/** Polygons of rings, or one list of lines, or one list of one pair. */
export type Shape = Coordinates[][];

/**
 * A stored row has a label for each. The last two are searched but not shown:
 * `also` has the other regions that a place is in, and a road's numbers.
 */
export const FIELDS = [
  "country",
  "city",
  "area",
  "PLZ",
  "street",
  "house_no",
  "POI",
  "type",
  "postTown",
  "also",
] as const;
export type Field = typeof FIELDS[number];

export const KINDS = ["points", "lines", "areas"] as const;
export type Kind = typeof KINDS[number];

/** A place while the map is being built. It starts with what its own tags say. */
export interface Feature extends Record<Field, Label> {
  /** A point on or in it. */
  lon: number;
  lat: number;
  /** Absent from points. */
  shape: Shape | undefined;
  /** The extent of the building that a point stands for. */
  footprint: Box | undefined;
  /** Above zero for settlements and boundaries. Of equal matches, the higher is first. */
  rank: number;
}

export function featureOf(tags: Tags, lon: number, lat: number): Feature {
  return {
    country: countryOf(tags),
    city: "",
    area: labelOf([tags["addr:suburb"] ?? tags["addr:district"]]),
    PLZ: postcodeOf(tags),
    street: labelOf([tags["addr:street"] ?? tags["addr:place"]]),
    house_no: houseNumberOf(tags),
    POI: nameOf(tags),
    type: typeOf(tags),
    postTown: labelOf([tags["addr:city"] ?? tags["is_in:city"]]),
    also: "",
    lon,
    lat,
    shape: undefined,
    footprint: undefined,
    rank: 0,
  };
}
