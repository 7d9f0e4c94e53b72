// What the planner knows of the spatial functions.
import { isSpatialType } from "../types/data_type.ts";
import { MsqlError } from "../types/error.ts";
import {
  hasSubquery,
  isVolatile,
  readsFrom,
  referencesOf,
} from "./dependencies.ts";
import { constant } from "./expressions.ts";
import { comparisonOf, MIRRORED } from "./join_keys.ts";
import type { Call, Expression, Nearness, Plan } from "./plan.ts";

/** These hold only for operands that meet. Two empty ones are EQUALS. */
const MEETING =
  /^(ST_)?(CONTAINS|WITHIN|COVERS|COVEREDBY|INTERSECTS|OVERLAPS|CROSSES|TOUCHES)$/;

const NO_DISTANCE = constant("f64", 0);

/** Two geometries, and how far apart they can be if the test holds. */
function operandsOf(test: Expression): readonly Expression[] | undefined {
  if (test.kind !== "call") return undefined;
  if (test.name === "ST_DWITHIN") return test.args;
  if (MEETING.test(test.name) && isSpatialType(test.args[0]!.type)) {
    return [...test.args, NO_DISTANCE];
  }
  const operator = comparisonOf(test);
  if (!operator || operator === "=") return undefined;
  const [less, more] = MIRRORED[operator].startsWith(">")
    ? test.args
    : test.args.toReversed();
  const isDistance = less!.kind === "call" && less!.name === "ST_DISTANCE";
  return isDistance ? [...less!.args, more!] : undefined;
}

/** Reads a test as one that a spatial index of the right plan can serve. */
export function asNearness(
  test: Expression,
  left: Plan,
  right: Plan,
): Nearness | undefined {
  const [a, b, distance] = operandsOf(test) ?? [];
  if (!a || !b || !distance) return undefined;
  if (isVolatile(test) || hasSubquery(test)) return undefined;
  const isLeft = (e: Expression): boolean => !readsFrom(referencesOf(e), right);
  const isRight = (e: Expression): boolean =>
    !isLeft(e) && !readsFrom(referencesOf(e), left);
  const [probe, built] = isLeft(a) ? [a, b] : [b, a];
  if (!isLeft(probe) || !isRight(built)) return undefined;
  if (referencesOf(probe).size === 0) return undefined;
  if (isLeft(distance)) {
    return { left: [probe, distance], right: [built, NO_DISTANCE] };
  }
  if (!isRight(distance)) return undefined;
  return { left: [probe, NO_DISTANCE], right: [built, distance] };
}

const MEASURING = /^ST_(DISTANCE|DWITHIN|BUFFER|TOGEOG|ASGEOJSON)$/;
const LONGITUDE = /(^|_)(lon|lng|long|longitude)\d*$/i;
const LATITUDE = /(^|_)(lat|latitude)\d*$/i;

/** No type tells degrees from world points, and the answer would look sound. */
export function checkUnits({ name, args }: Call): void {
  if (!MEASURING.test(name)) return;
  for (const point of args) {
    if (point.kind !== "call" || point.name !== "ST_POINT") continue;
    const [x = "", y = ""] = point.args
      .map((arg) => arg.kind === "reference" ? arg.name : "");
    if (!LONGITUDE.test(x) || !LATITUDE.test(y)) continue;
    const reason = `${name} would take these degrees for world points`;
    throw new MsqlError("type_mismatch", reason, {
      offset: point.offset,
      hint: "write ST_GEOGPOINT for ST_POINT, to measure in metres",
    });
  }
}
