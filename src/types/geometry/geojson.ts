// Geometry objects of RFC 7946.
import { spatialTraits, type SpatialType } from "../data_type.ts";
import { inOnePiece } from "./antimeridian.ts";
import {
  type Geometry,
  mapAxes,
  type Path,
  shapeOf,
  signedArea,
} from "./geometry.ts";
import { toLat, toLon } from "./world.ts";

/** In longitude and latitude, with outer rings counter-clockwise. */
export function writeGeoJson(geometry: Geometry, type: SpatialType): string {
  const { name, isMulti, isGeography } = spatialTraits(type);
  const whole = isGeography
    ? inOnePiece(geometry)
    : mapAxes(geometry, toLon, toLat);
  const { dimension, parts } = shapeOf(
    whole === geometry ? whole : mapAxes(whole, rounded, rounded),
  );
  const members = dimension === 0
    ? parts.flatMap(([points]) => positionsOf(points!))
    : parts.map((part) =>
      dimension === 1 ? positionsOf(part[0]!) : part.map(rightHanded)
    );
  const coordinates = isMulti ? members : members[0] ?? [];
  return JSON.stringify({ type: name, coordinates });
}

/** To a tenth of a millimetre, which drops the noise of a conversion. */
function rounded(degrees: number): number {
  return Math.round(degrees * 1e9) / 1e9;
}

function positionsOf(path: Path): number[][] {
  return Array.from(
    { length: path.length / 2 },
    (_, i) => [path[2 * i]!, path[2 * i + 1]!],
  );
}

function rightHanded(ring: Path, index: number): number[][] {
  const isBackwards = signedArea(ring) * (index === 0 ? 1 : -1) < 0;
  return isBackwards ? positionsOf(ring).reverse() : positionsOf(ring);
}
