// World points: spherical Mercator with 2^28 units round the equator.

const EQUATOR = 2 ** 28;
const UNITS_A_RADIAN = EQUATOR / (2 * Math.PI);
const EARTH_RADIUS = 6_368_000;

/** Radians in a degree. */
export const DEGREE = Math.PI / 180;

export function toWorldX(lon: number): number {
  return lon * EQUATOR / 360;
}

/** The poles have no world point. */
export function toWorldY(lat: number): number {
  // The same as ln(tan(45° + lat / 2)), but exact at the equator.
  return Math.asinh(Math.tan(lat * DEGREE)) * UNITS_A_RADIAN;
}

export function toLon(x: number): number {
  return x * 360 / EQUATOR;
}

export function toLat(y: number): number {
  return Math.atan(Math.sinh(y / UNITS_A_RADIAN)) / DEGREE;
}

/** The metres in one world unit at a latitude. */
export function metresAUnit(lat: number): number {
  return Math.cos(lat * DEGREE) * EARTH_RADIUS / UNITS_A_RADIAN;
}
