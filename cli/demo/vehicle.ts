import { BLOCKS, crossing } from "./town/plan.ts";

/** A simulated vehicle's habits. */
export interface Profile {
  readonly id: string;
  readonly cruiseKmh: number;
  readonly swingKmh: number;
  /** The row of the town's street that it drives up and down. */
  readonly row: number;
}

/** What its sensors say at one moment. */
export interface Reading {
  t: string;
  lon: number;
  lat: number;
  speed: number;
  metres: number;
}

const METRES_PER_DEGREE = 111_195;
const SWING_SECONDS = 9;

/** Made-up readings of a drive through the town, one each `intervalMs`. */
export function* drive(
  { cruiseKmh, swingKmh, row }: Profile,
  intervalMs: number,
): Generator<Reading, never> {
  const [west, lat] = crossing(0, row), [east] = crossing(BLOCKS, row);
  const length = east - west;
  let driven = Math.random() * 2 * length;
  for (let seconds = 0;; seconds += intervalMs / 1000) {
    const swing = Math.sin(2 * Math.PI * seconds / SWING_SECONDS);
    const speed = cruiseKmh + swingKmh * swing + Math.random();
    const metres = speed / 3.6 * intervalMs / 1000;
    driven += metres / METRES_PER_DEGREE / Math.cos(lat * Math.PI / 180);
    const lon = west + Math.abs(driven % (2 * length) - length);
    yield {
      t: new Date().toISOString(),
      lon: Number(lon.toFixed(5)),
      lat: Number(lat.toFixed(5)),
      speed: Number(speed.toFixed(1)),
      metres: Number(metres.toFixed(2)),
    };
  }
}
