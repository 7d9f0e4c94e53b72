// Where a car may go, by the access and barrier tags.
import type { Tags } from "../layer.ts";

/** From the most open to the least. */
export const OPEN = 0, DESTINATION = 1, PRIVATE = 2, CLOSED = 3;

/** The keys that cover a car, the most specific first. */
export const CAR_KEYS = ["motorcar", "motor_vehicle", "vehicle"];
const ACCESS_KEYS = [...CAR_KEYS, "access"];

const LEVELS = new Map([
  ["yes", OPEN],
  ["permissive", OPEN],
  ["designated", OPEN],
  ["official", OPEN],
  ["public", OPEN],
  ["destination", DESTINATION],
  ["customers", DESTINATION],
  ["delivery", DESTINATION],
  ["discouraged", DESTINATION],
  ["residents", DESTINATION],
  ["private", PRIVATE],
  ["permit", PRIVATE],
]);

export const valuesOf = (tag: string): string[] =>
  tag.split(";").map((value) => value.trim());

/** What the tags say, if anything. `direction` is a suffix such as `:forward`. */
export function accessOf(
  tags: Tags,
  direction = "",
  keys = ACCESS_KEYS,
): number | undefined {
  for (const key of keys) {
    const tag = tags[key + direction] ?? tags[key];
    if (tag === undefined || tag === "unknown") continue;
    // Any other value, such as `forestry` or `bus`, admits somebody else.
    return valuesOf(tag).reduce(
      (level, value) => Math.min(level, LEVELS.get(value) ?? CLOSED),
      CLOSED,
    );
  }
}

/** A node that stops or delays a car. */
export interface Obstacle {
  readonly access: number;
  readonly seconds: number;
}

/** Barriers that let a car through unless tagged otherwise, with their delay. */
const PASSABLE = new Map([
  ["no", 0],
  ["entrance", 0],
  ["arch", 0],
  ["height_restrictor", 0],
  ["cattle_grid", 0],
  ["sally_port", 0],
  ["toll_booth", 20],
  ["border_control", 30],
  ["gate", 30],
  ["lift_gate", 30],
  ["swing_gate", 30],
  ["sliding_gate", 30],
  ["bump_gate", 30],
]);
const SIGNAL_SECONDS = 8;

export function obstacleOf(tags: Tags): Obstacle | undefined {
  const { barrier } = tags;
  if (barrier === undefined) {
    const signal = tags.highway === "traffic_signals";
    return signal ? { access: OPEN, seconds: SIGNAL_SECONDS } : undefined;
  }
  // A kerb is often tagged on the node where a footway crosses the road.
  const lowKerb = barrier === "kerb" &&
    (tags.kerb !== "raised" || tags.highway === "crossing");
  const seconds = lowKerb ? 0 : PASSABLE.get(barrier);
  const access = accessOf(tags) ?? (seconds === undefined ? CLOSED : OPEN);
  return {
    access: Math.max(access, tags.locked === "yes" ? PRIVATE : OPEN),
    seconds: seconds ?? 0,
  };
}
