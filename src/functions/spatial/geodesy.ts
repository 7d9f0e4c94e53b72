// Metres on the WGS 84 ellipsoid.
import geographiclib from "geographiclib-geodesic";
import { wrapped } from "../../types/geometry/antimeridian.ts";
import type { Path } from "../../types/geometry/geometry.ts";
import { DEGREE } from "../../types/geometry/world.ts";

const { WGS84, DISTANCE } = geographiclib.Geodesic;

const RADIUS = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const E2 = FLATTENING * (2 - FLATTENING);

/** Within this many degrees, the flat formula is right to one part in 10^7. */
const FLAT_SPAN = 0.05;

/** The radius of curvature across the meridian. */
function normalRadius(sinLat: number): number {
  return RADIUS / Math.sqrt(1 - E2 * sinLat * sinLat);
}

/** The metres in a degree eastwards. */
export function metresEast(lat: number): number {
  return normalRadius(Math.sin(lat * DEGREE)) * Math.cos(lat * DEGREE) * DEGREE;
}

/** The metres in a degree northwards. */
export function metresNorth(lat: number): number {
  const normal = normalRadius(Math.sin(lat * DEGREE));
  return normal * normal * normal * ((1 - E2) / RADIUS ** 2) * DEGREE;
}

/** The length of the shortest way. */
export function metresBetween(
  lon0: number,
  lat0: number,
  lon1: number,
  lat1: number,
): number {
  const east = wrapped(lon1 - lon0), north = lat1 - lat0;
  if (Math.abs(east) > FLAT_SPAN || Math.abs(north) > FLAT_SPAN) {
    return WGS84.Inverse(lat0, lon0, lat1, lon1, DISTANCE).s12!;
  }
  const lat = (lat0 + lat1) / 2;
  const x = east * metresEast(lat), y = north * metresNorth(lat);
  return Math.sqrt(x * x + y * y);
}

/** In metres from the centre of the Earth. */
export function inSpace(lon: number, lat: number): [number, number, number] {
  const sin = Math.sin(lat * DEGREE), normal = normalRadius(sin);
  const fromAxis = normal * Math.cos(lat * DEGREE);
  return [
    fromAxis * Math.cos(lon * DEGREE),
    fromAxis * Math.sin(lon * DEGREE),
    normal * (1 - E2) * sin,
  ];
}

/** The square metres between the equator and a latitude, for each degree east. */
function zoneArea(lat: number): number {
  const sin = Math.sin(lat * DEGREE), e = Math.sqrt(E2);
  const q = sin / (1 - E2 * sin * sin) + Math.atanh(e * sin) / e;
  return RADIUS ** 2 * (1 - E2) * q / 2 * DEGREE;
}

/** Of an unwrapped ring, whose edges are straight in longitude and latitude. */
export function squareMetresOf(ring: Path): number {
  const base = zoneArea(ring[1]!);
  let area = 0;
  for (let i = 2; i < ring.length; i += 2) {
    const from = ring[i - 1]!, rise = ring[i + 1]! - from;
    const steps = Math.ceil(Math.abs(rise)) || 1;
    const at = (step: number): number =>
      zoneArea(from + rise * step / steps) - base;
    // Simpson's rule, a degree at a time.
    let sum = 0;
    for (let k = 0; k < steps; k++) sum += at(k) + 4 * at(k + 0.5) + at(k + 1);
    area += (ring[i]! - ring[i - 2]!) * sum / (6 * steps);
  }
  return Math.abs(area);
}

/** A plane in metres, true to distances and directions from one centre. */
export class LocalPlane {
  constructor(private readonly lon: number, private readonly lat: number) {}

  from(lon: number, lat: number): [x: number, y: number] {
    const { s12, azi1 } = WGS84.Inverse(this.lat, this.lon, lat, lon);
    return [s12! * Math.sin(azi1! * DEGREE), s12! * Math.cos(azi1! * DEGREE)];
  }

  back(x: number, y: number): [lon: number, lat: number] {
    const azimuth = Math.atan2(x, y) / DEGREE, metres = Math.hypot(x, y);
    const { lon2, lat2 } = WGS84.Direct(this.lat, this.lon, azimuth, metres);
    return [lon2!, lat2!];
  }
}
