// Distances, on coordinates in ten-millionths of a degree.
import type Flatbush from "flatbush";
import { type Box, indexOf } from "../boxes.ts";
import type { Coordinates } from "../layer.ts";
import { eastwardAt, NORTHWARD } from "../measure.ts";

/** The flat surroundings of a point, in which a degree of longitude has its true length. */
export class Around {
  readonly #eastward: number;

  constructor(readonly lon: number, readonly lat: number) {
    this.#eastward = Math.max(eastwardAt(lat), 1e-6 * NORTHWARD);
  }

  metresTo(lon: number, lat: number): number {
    const east = (lon - this.lon) * this.#eastward;
    const north = (lat - this.lat) * NORTHWARD;
    return Math.sqrt(east * east + north * north);
  }

  metresToBox(
    west: number,
    south: number,
    east: number,
    north: number,
  ): number {
    return this.metresTo(
      clamp(this.lon, west, east),
      clamp(this.lat, south, north),
    );
  }

  /** The nearest point of the segment that starts at `line[at]`. */
  footOn(line: Coordinates, at: number): [number, number] {
    const lon = line[at]!, lat = line[at + 1]!;
    const east = line[at + 2]! - lon, north = line[at + 3]! - lat;
    const squeeze = (this.#eastward / NORTHWARD) ** 2;
    const along =
      ((this.lon - lon) * east * squeeze + (this.lat - lat) * north) /
      (east * east * squeeze + north * north || 1);
    const share = clamp(along, 0, 1);
    return [lon + share * east, lat + share * north];
  }

  /** Visits at least the boxes that are within so many metres. */
  visit(
    index: Flatbush | undefined,
    metres: number,
    see: (
      item: number,
      west: number,
      south: number,
      east: number,
      north: number,
    ) => void,
  ): void {
    const { lon, lat } = this;
    const wide = metres / this.#eastward, high = metres / NORTHWARD;
    index?.search(
      lon - wide,
      lat - high,
      lon + wide,
      lat + high,
      (item, west, south, east, north) => {
        see(item, west, south, east, north);
        return false;
      },
    );
  }
}

const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

export interface Point {
  readonly lon: number;
  readonly lat: number;
}

export const boxAt = ({ lon, lat }: Point): Box => [lon, lat, lon, lat];

// Flatbush measures in degrees, so its nearest few are measured again in metres.
const SHORTLIST = 6;

/** Points that can be asked for the nearest. */
export class Landmarks<T extends Point> {
  readonly #index: Flatbush | undefined;

  constructor(private readonly points: readonly T[]) {
    this.#index = indexOf(points, boxAt);
  }

  nearest({ lon, lat }: Point, metres: number): T | undefined {
    const around = new Around(lon, lat);
    let nearest: T | undefined;
    for (const item of this.#index?.neighbors(lon, lat, SHORTLIST) ?? []) {
      const point = this.points[item]!;
      const distance = around.metresTo(point.lon, point.lat);
      if (distance < metres) [nearest, metres] = [point, distance];
    }
    return nearest;
  }
}
