// What every spatial value that a user makes must obey.
import { MsqlError } from "../error.ts";
import { limitExceeded, LIMITS } from "../limits.ts";

export function checkPointCount(count: number): void {
  if (count > LIMITS.points) {
    throw limitExceeded("the geometry has too many points", LIMITS.points);
  }
}

export function checkPlanar(x: number, y: number): void {
  const most = LIMITS.coordinate;
  if (Math.abs(x) <= most && Math.abs(y) <= most) return;
  throw new MsqlError("out_of_range", `(${x} ${y}) is not a point`, {
    hint: `a coordinate is a number within ±${most.toExponential()}`,
  });
}

export function checkDegrees(lon: number, lat: number): void {
  if (!(Math.abs(lon) <= 180 && Math.abs(lat) <= 90)) {
    throw notDegrees(lon, lat);
  }
}

function notDegrees(lon: number, lat: number): MsqlError {
  const hint = Math.max(Math.abs(lon), Math.abs(lat)) > 1000
    ? "ST_TOGEOG converts world points"
    : "longitude comes first, within ±180, then latitude, within ±90";
  const reason = `(${lon} ${lat}) is not a longitude and a latitude`;
  return new MsqlError("out_of_range", reason, { hint });
}
