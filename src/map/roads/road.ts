// What a way is to a car.
import { metresAlong } from "../measure.ts";
import { MISSING, type OsmWay, type Tags } from "../layer.ts";
import { accessOf, CAR_KEYS, CLOSED, DESTINATION, OPEN } from "./access.ts";
import { ferrySpeed, isForCars, roadSpeed } from "./speeds.ts";

export interface Road {
  /** Along the way's nodes, then against them. */
  readonly access: readonly number[];
  readonly speeds: readonly number[];
  readonly ferry: boolean;
}

const DIRECTIONS = [":forward", ":backward"];

/** Ways that take a car only if a tag for vehicles says so. */
const BY_EXCEPTION = new Set(
  ["pedestrian", "footway", "path", "cycleway", "bridleway", "busway"],
);

function runs(tags: Tags, direction: string): boolean {
  const oneway = tags["oneway:motorcar"] ?? tags["oneway:motor_vehicle"] ??
    tags["oneway:vehicle"] ?? tags.oneway;
  switch (oneway) {
    case "yes":
    case "true":
    case "1":
      return direction === ":forward";
    case "-1":
    case "reverse":
      return direction === ":backward";
    case "no":
    case "false":
    case "0":
    case "alternating":
      return true;
    case "reversible": // It runs one way for hours, and a route has no clock.
      return false;
  }
  const implied = tags.junction === "roundabout" ||
    tags.junction === "circular" || tags.highway === "motorway" ||
    tags.highway === "motorway_link";
  return !implied || direction === ":forward";
}

function accessTo(tags: Tags, direction: string): number {
  if (!runs(tags, direction)) return CLOSED;
  const kind = (tags.route === "ferry" ? tags.ferry : tags.highway) ?? "";
  if (!isForCars(kind)) return accessOf(tags, direction, CAR_KEYS) ?? CLOSED;
  const tagged = accessOf(tags, direction);
  if (tagged !== undefined) return tagged;
  if (tags.service === "emergency_access") return CLOSED;
  const local = kind === "track" || tags.service === "driveway" ||
    tags.service === "parking_aisle" || tags.service === "drive-through";
  return local ? DESTINATION : OPEN;
}

export function roadOf({ tags, coordinates }: OsmWay): Road | undefined {
  const ferry = tags.route === "ferry";
  const { highway = "" } = tags;
  if (!ferry && !isForCars(highway) && !BY_EXCEPTION.has(highway)) return;
  if (tags.area === "yes" || tags.smoothness === "impassable") return;
  const access = DIRECTIONS.map((direction) => accessTo(tags, direction));
  if (access.every((level) => level === CLOSED)) return;
  // A ferry that the extract cuts lands nowhere.
  if (ferry && coordinates.includes(MISSING)) return;
  const speeds = DIRECTIONS.map((direction) =>
    ferry
      ? ferrySpeed(
        tags,
        metresAlong(coordinates, 0, coordinates.length / 2 - 1),
      )
      : roadSpeed(tags, direction)
  );
  return { access, speeds, ferry };
}
