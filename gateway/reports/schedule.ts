/** The moments, in Unix milliseconds, at which one window ends and the next begins. */
export interface Schedule {
  /** The length of its shortest windows. */
  readonly shortestMs: number;
  after(time: number): number;
  atOrBefore(time: number): number;
  /** How many moments are later than `from` and not later than `to`. */
  countBetween(from: number, to: number): number;
}

/** Multiples of a period since 1970, so that all gateways agree on them. */
export function every(periodMs: number): Schedule {
  const index = (time: number): number => Math.floor(time / periodMs);
  return {
    shortestMs: periodMs,
    after: (time) => (index(time) + 1) * periodMs,
    atOrBefore: (time) => index(time) * periodMs,
    countBetween: (from, to) => index(to) - index(from),
  };
}

/** `$start` and `$end`. */
export function windowParameters(
  start: number,
  end: number,
): Record<string, Date> {
  return { start: new Date(start), end: new Date(end) };
}

/** RFC 3339 as in rows: a fraction only if there is one. */
export function formatTime(time: number): string {
  return new Date(time).toISOString().replace(/\.?0*Z$/, "Z");
}
