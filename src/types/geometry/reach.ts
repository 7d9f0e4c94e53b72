import { unwrapped } from "./antimeridian.ts";
import { type Box, type Geometry, Point } from "./geometry.ts";
import { DEGREE } from "./world.ts";

/** No degree of latitude is shorter, nor one of longitude at the equator. */
const LEAST_METRES_A_DEGREE = 110_500;

/** More than rounding can take from a distance. */
const SLACK = 1e-6;

/** A box around all that lies near a geometry. It is set again for each row. */
export class Reach implements Box {
  // Fractions, so that V8 makes these fields doubles from the start.
  minX = 0.5;
  minY = 0.5;
  maxX = 0.5;
  maxY = 0.5;

  constructor(private readonly isGeography: boolean) {}

  /** False if the geometry is empty, and so near nothing. */
  set(geometry: Geometry, distance: number): boolean {
    if (geometry instanceof Point) {
      this.minX = this.maxX = geometry.x;
      this.minY = this.maxY = geometry.y;
    } else {
      const box = this.isGeography ? unwrapped(geometry) : geometry;
      this.minX = box.minX;
      this.minY = box.minY;
      this.maxX = box.maxX;
      this.maxY = box.maxY;
    }
    if (!(this.minX <= this.maxX)) return false;
    if (distance !== 0) this.#widen(distance);
    // A box that comes to the antimeridian or a pole takes in every longitude.
    const { minX, minY, maxX, maxY } = this;
    const isInland = minX > -180 && maxX < 180 && minY > -90 && maxY < 90;
    if (this.isGeography && !isInland) {
      this.minX = -180;
      this.maxX = 180;
    }
    return true;
  }

  meets(other: Box): boolean {
    return this.minX <= other.maxX && other.minX <= this.maxX &&
      this.minY <= other.maxY && other.minY <= this.maxY;
  }

  #widen(distance: number): void {
    // NaN is above every number.
    const most = distance < 1e18 ? Math.max(0, distance) : 1e18;
    let up = most * (1 + SLACK) + SLACK, across = up;
    if (this.isGeography) {
      up /= LEAST_METRES_A_DEGREE;
      const lat = Math.min(90, Math.max(-this.minY, this.maxY) + up);
      across = up / Math.cos(lat * DEGREE);
    }
    this.minX -= across;
    this.maxX += across;
    this.minY -= up;
    this.maxY += up;
  }
}
