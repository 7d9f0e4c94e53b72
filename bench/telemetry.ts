// Simulated telemetry: the same rows for the same seed.

export interface Reading {
  readonly vid: number;
  /** Seconds since 1970. */
  readonly t: number;
  readonly lon: number;
  readonly lat: number;
  readonly speed: number | null;
  readonly state: string;
}

export const CREATE_POSITION = `CREATE TABLE position (vid i32 NOT NULL,
  t ts NOT NULL, lon f64, lat f64, speed f64, state symbol) WITH (time = t)`;

const VEHICLES = 1000;
export const FIRST_SECOND = 1_700_000_000;
const STATES = ["driving", "driving", "idle", "parked", "charging"];

/** Numbers from 0 up to 1, by a 32-bit xorshift. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Readings arrive slightly out of order, and one speed in fifty is missing. */
export function* readings(count: number, seed: number): Generator<Reading> {
  const random = seededRandom(seed);
  const below = (limit: number): number => Math.floor(random() * limit);
  for (let i = 0; i < count; i++) {
    yield {
      vid: below(VEHICLES),
      t: FIRST_SECOND + Math.floor(i / 100) - below(5),
      lon: (15_800_000 + below(400_000)) / 1e6,
      lat: (45_700_000 + below(200_000)) / 1e6,
      speed: below(50) === 0 ? null : below(1400) / 10,
      state: STATES[below(STATES.length)]!,
    };
  }
}
