// Relations between two shapes, neither of them empty.
import RelateOp from "jsts/org/locationtech/jts/operation/relate/RelateOp.js";
import { sideBySide, unwrapped } from "../../types/geometry/antimeridian.ts";
import type { Shape } from "../../types/geometry/geometry.ts";
import { checkValid, guarded, toJsts } from "./jsts.ts";

export { checkValid, flawOf } from "./jsts.ts";

export type Relation =
  | "contains"
  | "covers"
  | "crosses"
  | "equalsTopo"
  | "intersects"
  | "overlaps"
  | "touches";

export function relates(
  relation: Relation,
  first: Shape,
  second: Shape,
  isGeography: boolean,
): boolean {
  const [a, b] = isGeography ? sideBySide(first, second) : [first, second];
  const isApart = a.maxX < b.minX || b.maxX < a.minX ||
    a.maxY < b.minY || b.maxY < a.minY;
  if (isApart) return false;
  for (const shape of [first, second]) {
    checkValid(isGeography ? unwrapped(shape) : shape);
  }
  return guarded(() => RelateOp[relation](toJsts(a), toJsts(b)));
}
