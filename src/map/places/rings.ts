// Joins ways into lines, rings and polygons.
import type Flatbush from "flatbush";
import { type Box, boxOf, indexOf } from "../boxes.ts";
import { type Coordinates, MISSING } from "../layer.ts";
import type { Shape } from "./feature.ts";

export function isRing(line: Coordinates): boolean {
  return line.length >= 8 && line[0] === line.at(-2) && line[1] === line.at(-1);
}

/** The stretches of a way whose nodes the extract has. */
export function knownParts(way: Coordinates): Coordinates[] {
  const parts: Coordinates[] = [];
  for (let start = 0, at = 0; at <= way.length; at += 2) {
    if (at < way.length && way[at] !== MISSING) continue;
    if (at - start >= 4) parts.push(way.subarray(start, at));
    start = at + 2;
  }
  return parts;
}

/** Joins lines that share an end, in either direction, and stops where one closes. */
export function joinLines(lines: readonly Coordinates[]): Coordinates[] {
  if (lines.length < 2) return [...lines];
  const endingAt = new Map<string, Coordinates[]>();
  for (const line of lines) {
    for (
      const end of [`${line[0]} ${line[1]}`, `${line.at(-2)} ${line.at(-1)}`]
    ) {
      if (!endingAt.get(end)?.push(line)) endingAt.set(end, [line]);
    }
  }
  const unused = new Set(lines);
  const extend = (chain: number[]): number[] => {
    while (chain[0] !== chain.at(-2) || chain[1] !== chain.at(-1)) {
      const next = endingAt.get(`${chain.at(-2)} ${chain.at(-1)}`)!.find((
        line,
      ) => unused.has(line) && !isRing(line));
      if (!next) break;
      unused.delete(next);
      const forwards = next[0] === chain.at(-2) && next[1] === chain.at(-1);
      for (const value of (forwards ? next : reversed(next)).slice(2)) {
        chain.push(value);
      }
    }
    return chain;
  };
  const joined: Coordinates[] = [];
  for (const line of unused) {
    unused.delete(line);
    joined.push(Int32Array.from(extend(reversed(extend(reversed(line))))));
  }
  return joined;
}

function reversed(line: ArrayLike<number>): number[] {
  const values: number[] = [];
  for (let at = line.length - 2; at >= 0; at -= 2) {
    values.push(line[at]!, line[at + 1]!);
  }
  return values;
}

/** Polygons from ways in any order. Nesting tells holes from shells, since roles are often wrong. None if a ring is open. */
export function polygonsOf(ways: readonly Coordinates[]): Shape | undefined {
  const rings = joinLines(ways);
  if (rings.length === 0 || !rings.every(isRing)) return undefined;
  if (rings.length === 1) return [[turned(rings[0]!, true)]];
  const outlines = rings.map((ring) => ({
    ring,
    size: Math.abs(areaOf(ring)),
    outline: new Outline([ring]),
  }))
    .sort((a, b) => b.size - a.size);
  const index = indexOf(outlines, ({ outline }) => outline.box)!;
  const shells = new Map<number, Coordinates[]>();
  outlines.forEach(({ ring }, i) => {
    const [lon, lat] = pointIn([ring]);
    const around = index.search(
      lon,
      lat,
      lon,
      lat,
      (j) => j < i && outlines[j]!.outline.contains(lon, lat),
    );
    const shell = shells.get(Math.max(...around));
    if (shell) shell.push(turned(ring, false));
    else shells.set(i, [turned(ring, true)]);
  });
  return [...shells.values()];
}

/** As GeoJSON has it, shells run anticlockwise and holes clockwise. */
function turned(ring: Coordinates, isShell: boolean): Coordinates {
  return areaOf(ring) > 0 === isShell ? ring : Int32Array.from(reversed(ring));
}

/** Positive if the ring runs anticlockwise. */
export function areaOf(ring: Coordinates): number {
  let sum = 0;
  for (let i = 0; i + 2 < ring.length; i += 2) {
    sum += (ring[i]! - ring[i + 2]!) *
      (ring[i + 1]! + ring[i + 3]! - 2 * ring[1]!);
  }
  return sum / 2;
}

/** Where the edge that starts at `ring[at]` crosses a latitude, or NaN. */
function crossing(ring: Coordinates, at: number, lat: number): number {
  const from = ring[at + 1]!, to = ring[at + 3]!;
  if (from > lat === to > lat) return NaN;
  return ring[at]! + (ring[at + 2]! - ring[at]!) * (lat - from) / (to - from);
}

/** The middle of the polygon's widest stretch at half its height, which is inside even a U. */
export function pointIn(rings: readonly Coordinates[]): [number, number] {
  const [west, south, , north] = boxOf(rings);
  const lat = Math.floor((south + north) / 2);
  const crossings: number[] = [];
  for (const ring of rings) {
    for (let at = 0; at + 2 < ring.length; at += 2) {
      const lon = crossing(ring, at, lat);
      if (!Number.isNaN(lon)) crossings.push(lon);
    }
  }
  crossings.sort((a, b) => a - b);
  let [from, to] = [west, west];
  for (let i = 0; i + 1 < crossings.length; i += 2) {
    if (crossings[i + 1]! - crossings[i]! > to - from) {
      [from, to] = [crossings[i]!, crossings[i + 1]!];
    }
  }
  return [Math.round((from + to) / 2), lat];
}

export function encloses(
  rings: readonly Coordinates[],
  lon: number,
  lat: number,
): boolean {
  let inside = false;
  for (const ring of rings) {
    for (let at = 0; at + 2 < ring.length; at += 2) {
      if (crossing(ring, at, lat) > lon) inside = !inside;
    }
  }
  return inside;
}

const RUN = 16;

/** Short runs of a line's segments, which an index can tell apart. */
export function runsOf(line: Coordinates): Coordinates[] {
  const runs: Coordinates[] = [];
  for (let at = 0; at + 2 < line.length; at += 2 * RUN) {
    runs.push(line.subarray(at, at + 2 * RUN + 2));
  }
  return runs;
}

/** Rings that are asked about many points: a test reads only the edges at the point's latitude. */
export class Outline {
  readonly box: Box;
  readonly #runs: Coordinates[];
  #index: Flatbush | undefined;

  constructor(rings: readonly Coordinates[]) {
    this.box = boxOf(rings);
    this.#runs = rings.flatMap(runsOf);
  }

  contains(lon: number, lat: number): boolean {
    const crossed = this.#indexed().search(lon, lat, this.box[2], lat);
    return encloses(crossed.map((run) => this.#runs[run]!), lon, lat);
  }

  mayCross(box: Box): boolean {
    return this.#indexed().collides(...box);
  }

  #indexed(): Flatbush {
    return this.#index ??= indexOf(this.#runs, (run) => boxOf([run]))!;
  }
}
