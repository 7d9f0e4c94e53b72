// The relations of the OGC's simple features. With a point for an operand, each
// follows from where that point lies.
import type { SpatialType } from "../../types/data_type.ts";
import {
  type Geometry,
  isEmpty,
  type Point,
  type Shape,
} from "../../types/geometry/geometry.ts";
import type { ScalarBody, ScalarFunction, Signature } from "../declaration.ts";
import { locating, topology } from "./libraries.ts";
import { ALL, BOUNDARY, INSIDE, type Place } from "./place.ts";
import { isGeography, isPoint, PAIRS, signature } from "./signatures.ts";
import type { Relation } from "./topology.ts";

type Test = (a: Geometry, b: Geometry) => boolean;
type TestFor = (first: SpatialType, second: SpatialType) => Test;

/**
 * `asSecond` lists where a point must lie in the first operand for the relation
 * to hold, and `asFirst` where it must in the second.
 */
function relation(
  name: Relation,
  asSecond: readonly Place[],
  asFirst = asSecond,
): TestFor {
  return (first, second) => {
    const onGlobe = isGeography(first);
    if (!isPoint(first) && !isPoint(second)) {
      const { relates } = topology();
      return (a, b) => relates(name, a as Shape, b as Shape, onGlobe);
    }
    const place = onGlobe ? locating().placeOnGlobe : locating().placeInPlane;
    const mask = (isPoint(second) ? asSecond : asFirst)
      .reduce((bits: number, one) => bits | 1 << one, 0);
    return isPoint(second)
      ? (a, b) => (mask >> place(b as Point, a) & 1) === 1
      : (a, b) => (mask >> place(a as Point, b) & 1) === 1;
  };
}

function converse(testFor: TestFor): TestFor {
  return (first, second) => {
    const test = testFor(second, first);
    return (a, b) => test(b, a);
  };
}

const contains = relation("contains", [INSIDE, ALL], [ALL]);
const covers = relation("covers", [BOUNDARY, INSIDE, ALL], [ALL]);
const equals = relation("equalsTopo", [ALL]);
export const intersects = relation("intersects", [BOUNDARY, INSIDE, ALL]);

const TESTS = {
  CONTAINS: contains,
  WITHIN: converse(contains),
  COVERS: covers,
  COVEREDBY: converse(covers),
  INTERSECTS: intersects,
  DISJOINT: (first, second) => {
    const test = intersects(first, second);
    return (a, b) => !test(a, b);
  },
  OVERLAPS: relation("overlaps", []),
  CROSSES: relation("crosses", []),
  TOUCHES: relation("touches", [BOUNDARY]),
  EQUALS: (first, second) => {
    const test = equals(first, second);
    return (a, b) => test(a, b) || (isEmpty(a) && isEmpty(b));
  },
} satisfies Record<string, TestFor>;

export function onGeometries(
  name: keyof typeof TESTS,
): Signature<ScalarBody>[] {
  return PAIRS.map((pair) => ({
    ...signature(pair, "bool", () => TESTS[name](...pair)),
    // Only jsts refuses an invalid polygon.
    total: pair.some(isPoint),
  }));
}

const TRIANGLE = "polygon 'POLYGON ((0 0, 4 0, 0 4, 0 0))'";
const DIAGONAL = "line 'LINESTRING (0 0, 4 4)'";

function predicate(
  name: keyof typeof TESTS,
  description: string,
  operands: string,
  holds = true,
): ScalarFunction {
  return {
    kind: "scalar",
    name: `ST_${name}`,
    description: `Whether ${description}.`,
    example: [`SELECT ST_${name}(${operands})`, String(holds)],
    signatures: onGeometries(name),
  };
}

export const PREDICATES: readonly ScalarFunction[] = [
  predicate(
    "CONTAINS",
    "the first covers the second, which is not all on its boundary",
    `${TRIANGLE}, ST_POINT(0, 0)`,
    false,
  ),
  predicate(
    "WITHIN",
    "the second contains the first",
    `ST_POINT(1, 1), ${TRIANGLE}`,
  ),
  predicate(
    "COVERS",
    "no point of the second lies outside the first",
    `${TRIANGLE}, ST_POINT(0, 0)`,
  ),
  predicate(
    "COVEREDBY",
    "the second covers the first",
    `ST_POINT(0, 0), ${TRIANGLE}`,
  ),
  predicate("INTERSECTS", "they share a point", `${DIAGONAL}, ST_POINT(2, 2)`),
  predicate("DISJOINT", "they share no point", `${DIAGONAL}, ST_POINT(2, 3)`),
  predicate(
    "OVERLAPS",
    "they share a part of the dimension of both, yet neither covers the other",
    `${DIAGONAL}, line 'LINESTRING (3 3, 5 5)'`,
  ),
  predicate(
    "CROSSES",
    "their interiors meet in fewer dimensions than the greater has, and neither covers the other",
    `${DIAGONAL}, ${TRIANGLE}`,
  ),
  predicate(
    "TOUCHES",
    "they meet, but their interiors do not",
    `${DIAGONAL}, ST_POINT(4, 4)`,
  ),
  predicate(
    "EQUALS",
    "they cover the same points, however those are listed",
    `${DIAGONAL}, line 'LINESTRING (4 4, 1 1, 0 0)'`,
  ),
];
