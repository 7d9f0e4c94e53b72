import Flatbush from "flatbush";
import type { Coordinates } from "./layer.ts";

/** West, south, east and north, in ten-millionths of a degree. */
export type Box = readonly [number, number, number, number];

export function boxOf(lines: readonly Coordinates[]): Box {
  let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
  for (const line of lines) {
    for (let i = 0; i < line.length; i += 2) {
      west = Math.min(west, line[i]!);
      east = Math.max(east, line[i]!);
      south = Math.min(south, line[i + 1]!);
      north = Math.max(north, line[i + 1]!);
    }
  }
  return [west, south, east, north];
}

/** Flatbush cannot be empty. */
export function indexOf<T>(
  items: ArrayLike<T>,
  box: (item: T, at: number) => Box,
): Flatbush | undefined {
  if (items.length === 0) return undefined;
  const index = new Flatbush(items.length, 16, Int32Array);
  for (let at = 0; at < items.length; at++) index.add(...box(items[at]!, at));
  index.finish();
  return index;
}
