// How fast a car goes, in km/h.
import type { Tags } from "../layer.ts";
import { valuesOf } from "./access.ts";

/** For each class of road: the speed with no limit tagged, and the most with one. */
const CLASSES = new Map<string, readonly [usual: number, top: number]>([
  ["motorway", [110, 130]],
  ["motorway_link", [50, 80]],
  ["trunk", [85, 110]],
  ["trunk_link", [45, 70]],
  ["primary", [65, 100]],
  ["primary_link", [35, 60]],
  ["secondary", [55, 90]],
  ["secondary_link", [30, 50]],
  ["tertiary", [40, 80]],
  ["tertiary_link", [25, 50]],
  ["unclassified", [30, 60]],
  ["residential", [25, 40]],
  ["road", [25, 40]],
  ["service", [15, 25]],
  ["track", [12, 25]],
  ["living_street", [10, 20]],
]);
const OTHER_CLASS = [10, 10] as const;

/** Traffic averages this much of the limit. */
const SHARE_OF_LIMIT = 0.85;

const capped = (speed: number, values: string): [string, number][] =>
  values.split(" ").map((value) => [value, speed]);

/** By the value of `surface`, `tracktype` or `smoothness`. */
const CAPS = new Map([
  ...capped(50, "compacted fine_gravel paving_stones"),
  ...capped(35, "unpaved gravel pebblestone sett grade2 bad"),
  ...capped(25, "cobblestone unhewn_cobblestone ground dirt earth grade3"),
  ...capped(15, "grass sand grade4 very_bad"),
  ...capped(8, "mud grade5 horrible very_horrible"),
]);

const UNITS = new Map([["mph", 1.609344], ["knots", 1.852]]);

/** By a whole zone code, or by its part after the country. */
const ZONES = new Map([
  ...capped(7, "walk living_street"),
  ...capped(30, "bicycle_road be-bru:urban"),
  ...capped(48, "nsl_restricted gb:urban"),
  ...capped(50, "urban"),
  ...capped(60, "ru:urban by:urban"),
  ...capped(70, "be-vlg:rural se:rural"),
  ...capped(80, "ch:rural li:rural fr:rural nl:rural dk:rural no:rural"),
  ...capped(80, "fi:rural"),
  ...capped(90, "rural"),
  ...capped(97, "nsl_single"),
  ...capped(100, "de:rural at:rural trunk expressway"),
  ...capped(110, "ru:motorway"),
  ...capped(113, "nsl_dual gb:motorway"),
  ...capped(120, "ch:motorway be:motorway es:motorway pt:motorway"),
  ...capped(130, "motorway"),
  ...capped(Infinity, "none de:motorway"),
]);

function limitIn(value: string): number | undefined {
  const number = /^(\d+(?:\.\d+)?) ?([a-z/]*)$/.exec(value);
  if (number) return Number(number[1]) * (UNITS.get(number[2]!) ?? 1);
  const zone = /^([a-z-]+):(?:zone:?)?(\d+)$/.exec(value);
  if (zone) return limitIn(zone[2] + (zone[1] === "gb" ? "mph" : ""));
  return ZONES.get(value) ?? ZONES.get(value.slice(value.indexOf(":") + 1));
}

function limitOf(tags: Tags, direction: string): number | undefined {
  for (
    const tag of [
      tags[`maxspeed:motorcar${direction}`],
      tags["maxspeed:motorcar"],
      tags[`maxspeed${direction}`],
      tags.maxspeed,
      tags["maxspeed:type"],
      tags["zone:maxspeed"],
      tags["source:maxspeed"],
      tags["zone:traffic"],
    ]
  ) {
    if (tag === undefined) continue;
    const limits = valuesOf(tag.toLowerCase())
      .map((value) => limitIn(value) ?? 0).filter((limit) => limit >= 1);
    if (limits.length > 0) return limits.reduce((a, b) => Math.min(a, b));
  }
}

export const isForCars = (highway: string): boolean => CLASSES.has(highway);

export function roadSpeed(tags: Tags, direction: string): number {
  const [usual, top] = CLASSES.get(tags.highway!) ?? OTHER_CLASS;
  const limit = limitOf(tags, direction);
  // Where traffic takes turns, half of the time goes on waiting.
  return (tags.oneway === "alternating" ? 0.5 : 1) * Math.min(
    limit === undefined ? usual : Math.min(top, limit * SHARE_OF_LIMIT),
    CAPS.get(tags.surface ?? "") ?? Infinity,
    CAPS.get(tags.tracktype ?? "") ?? Infinity,
    CAPS.get(tags.smoothness ?? "") ?? Infinity,
  );
}

const FERRY_SPEED = 20;
const BOARDING_SECONDS = 600;

/** Reads `mm`, `hh:mm`, `hh:mm:ss` and `PT1H30M`. Anything else gives 0 or NaN. */
function secondsIn(duration: string): number {
  const iso = /^PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?$/.exec(duration);
  const parts = iso?.slice(1) ?? duration.split(":");
  if (parts.length === 1) return Number(duration) * 60;
  const [hours = 0, minutes = 0, seconds = 0] = parts;
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

/** Over a whole crossing, with the wait to board. */
export function ferrySpeed(tags: Tags, metres: number): number {
  const tagged = secondsIn(tags.duration ?? "");
  const seconds = tagged > 0 ? tagged : metres * 3.6 / FERRY_SPEED;
  return Math.max(metres, 1) * 3.6 / (seconds + BOARDING_SECONDS);
}
