// The operators that say how two things lie to each other. Each kind of operand
// brings its own signatures.
import type { ScalarFunction } from "./declaration.ts";
import {
  converse,
  covers,
  crosses,
  disjoint,
  equals,
  intersects,
  meets,
  onRanges,
  precedes,
  touches,
} from "./ranges.ts";
import { onGeometries } from "./spatial/relating.ts";

function relation(rest: Omit<ScalarFunction, "kind">): ScalarFunction {
  const isSpatial = !/PRECEDES|SUCCEEDS/.test(rest.name);
  const notes = [
    rest.notes ?? [],
    isSpatial ? `For geometries, it is \`ST_${rest.name}\`.` : [],
  ].flat().join(" ") || undefined;
  return { kind: "scalar", operator: true, total: true, ...rest, notes };
}

export const RELATIONS: readonly ScalarFunction[] = [
  relation({
    name: "CONTAINS",
    description: "Whether all of the second operand lies in the first.",
    example: [
      "SELECT RANGE(1, 5) CONTAINS 1, RANGE(1, 5) CONTAINS 5",
      "true | false",
    ],
    signatures: [...onRanges(covers, "right"), ...onGeometries("CONTAINS")],
  }),
  relation({
    name: "WITHIN",
    description: "Whether all of the first operand lies in the second.",
    example: ["SELECT RANGE(2, 5) WITHIN RANGE(1, 5)", "true"],
    signatures: [
      ...onRanges(converse(covers), "left"),
      ...onGeometries("WITHIN"),
    ],
  }),
  relation({
    name: "COVERS",
    description:
      "Whether no part of the second operand lies outside the first.",
    notes: "For ranges, this is `CONTAINS`.",
    example: ["SELECT RANGE(1, 5) COVERS RANGE(1, 3)", "true"],
    signatures: [...onRanges(covers, "right"), ...onGeometries("COVERS")],
  }),
  relation({
    name: "COVEREDBY",
    description:
      "Whether no part of the first operand lies outside the second.",
    notes: "For ranges, this is `WITHIN`.",
    example: ["SELECT 2.5 COVEREDBY RANGE(1, 5)", "true"],
    signatures: [
      ...onRanges(converse(covers), "left"),
      ...onGeometries("COVEREDBY"),
    ],
  }),
  relation({
    name: "INTERSECTS",
    description: "Whether the operands have anything in common.",
    example: ["SELECT RANGE(1, 5) INTERSECTS RANGE(4, 9)", "true"],
    signatures: [
      ...onRanges(intersects, "left", "right"),
      ...onGeometries("INTERSECTS"),
    ],
  }),
  relation({
    name: "DISJOINT",
    description: "Whether the operands have nothing in common.",
    example: ["SELECT RANGE(1, 5) DISJOINT RANGE(5, 9)", "true"],
    signatures: [
      ...onRanges(disjoint, "left", "right"),
      ...onGeometries("DISJOINT"),
    ],
  }),
  relation({
    name: "OVERLAPS",
    description: "Whether two ranges share a value.",
    notes: "For ranges, this is `INTERSECTS`, as in standard SQL.",
    example: ["SELECT RANGE(1, 5) OVERLAPS RANGE(2, 3)", "true"],
    signatures: [
      ...onRanges(intersects, "left", "right"),
      ...onGeometries("OVERLAPS"),
    ],
  }),
  relation({
    name: "CROSSES",
    description:
      "Whether the operands intersect, yet neither holds all of the other.",
    example: ["SELECT RANGE(1, 5) CROSSES RANGE(4, 9)", "true"],
    signatures: [...onRanges(crosses), ...onGeometries("CROSSES")],
  }),
  relation({
    name: "TOUCHES",
    description: "Whether one range ends just where the other begins.",
    example: ["SELECT RANGE(5, 9) TOUCHES RANGE(1, 5)", "true"],
    signatures: [
      ...onRanges(touches, "left", "right"),
      ...onGeometries("TOUCHES"),
    ],
  }),
  relation({
    name: "EQUALS",
    description:
      "Whether the operands hold the same values, in whichever direction.",
    example: ["SELECT RANGE(1, 5) EQUALS RANGE(5, 1)", "true"],
    signatures: [...onRanges(equals), ...onGeometries("EQUALS")],
  }),
  relation({
    name: "PRECEDES",
    description: "Whether all of the first operand comes before the second.",
    example: ["SELECT RANGE(1, 5) PRECEDES RANGE(7, 9)", "true"],
    signatures: onRanges(precedes, "left", "right"),
  }),
  relation({
    name: "SUCCEEDS",
    description: "Whether all of the first operand comes after the second.",
    example: ["SELECT 5 SUCCEEDS RANGE(1, 5)", "true"],
    signatures: onRanges(converse(precedes), "left", "right"),
  }),
  relation({
    name: "IMMEDIATELY PRECEDES",
    description: "Whether the first operand precedes the second, with no gap.",
    example: ["SELECT RANGE(1, 5) IMMEDIATELY PRECEDES RANGE(5, 9)", "true"],
    signatures: onRanges(meets, "right"),
  }),
  relation({
    name: "IMMEDIATELY SUCCEEDS",
    description: "Whether the first operand succeeds the second, with no gap.",
    example: ["SELECT RANGE(6, 9) IMMEDIATELY SUCCEEDS RANGE(1, 5)", "false"],
    signatures: onRanges(converse(meets), "left"),
  }),
];
