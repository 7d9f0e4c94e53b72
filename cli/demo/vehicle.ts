/** A simulated vehicle's habits. */
export interface Profile {
  readonly id: string;
  readonly cruiseKmh: number;
  readonly swingKmh: number;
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

/** Made-up readings of a winding drive out of Zagreb, one each `intervalMs`. */
export function* drive(
  { cruiseKmh, swingKmh }: Profile,
  intervalMs: number,
): Generator<Reading, never> {
  let [lon, lat] = [15.977, 45.813];
  let heading = Math.random() * 2 * Math.PI;
  for (let seconds = 0;; seconds += intervalMs / 1000) {
    const swing = Math.sin(2 * Math.PI * seconds / SWING_SECONDS);
    const speed = cruiseKmh + swingKmh * swing + Math.random();
    const metres = speed / 3.6 * intervalMs / 1000;
    const degrees = metres / METRES_PER_DEGREE;
    heading += (Math.random() - 0.5) / 20;
    lat += degrees * Math.cos(heading);
    lon += degrees * Math.sin(heading) / Math.cos(lat * Math.PI / 180);
    yield {
      t: new Date().toISOString(),
      lon: Number(lon.toFixed(5)),
      lat: Number(lat.toFixed(5)),
      speed: Number(speed.toFixed(1)),
      metres: Number(metres.toFixed(2)),
    };
  }
}
