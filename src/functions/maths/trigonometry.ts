// Angles, in radians.
import { overload, type ScalarFunction } from "../declaration.ts";
import { finite, onFloat, outsideDomain } from "./domain.ts";

const RADIANS_PER_DEGREE = Math.PI / 180;

function angle(x: number): number {
  if (Math.abs(x) !== Infinity) return x;
  throw outsideDomain("input is out of range: an angle must be finite");
}

function ratio(x: number): number {
  if (!(Math.abs(x) > 1)) return x;
  throw outsideDomain(`input is out of range: ${x} is not from -1 to 1`);
}

export const TRIGONOMETRY: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    total: true,
    name: "PI",
    description: "The number π.",
    example: ["SELECT PI()", "3.141592653589793"],
    signatures: [overload([], "f64", () => Math.PI)],
  },
  {
    kind: "scalar",
    total: true,
    name: "RADIANS",
    description: "Turns degrees into radians.",
    example: ["SELECT RADIANS(180) = PI()", "true"],
    signatures: onFloat((x) => x * RADIANS_PER_DEGREE),
  },
  {
    kind: "scalar",
    name: "DEGREES",
    description: "Turns radians into degrees.",
    example: ["SELECT DEGREES(PI() / 2)", "90.0"],
    signatures: onFloat((x) => finite(x / RADIANS_PER_DEGREE, x)),
  },
  {
    kind: "scalar",
    name: "SIN",
    description: "The sine of an angle in radians.",
    example: ["SELECT SIN(RADIANS(90))", "1.0"],
    signatures: onFloat((x) => Math.sin(angle(x))),
  },
  {
    kind: "scalar",
    name: "COS",
    description: "The cosine of an angle in radians.",
    example: ["SELECT COS(PI())", "-1.0"],
    signatures: onFloat((x) => Math.cos(angle(x))),
  },
  {
    kind: "scalar",
    name: "TAN",
    description: "The tangent of an angle in radians.",
    example: ["SELECT ROUND(TAN(RADIANS(60)), 3)", "1.732"],
    signatures: onFloat((x) => Math.tan(angle(x))),
  },
  {
    kind: "scalar",
    name: "COT",
    description: "The cotangent of an angle in radians.",
    example: ["SELECT ROUND(COT(RADIANS(60)), 3)", "0.577"],
    signatures: onFloat((x) => 1 / Math.tan(angle(x))),
  },
  {
    kind: "scalar",
    name: "ASIN",
    description: "The angle with this sine, from -π/2 to π/2.",
    example: ["SELECT DEGREES(ASIN(1))", "90.0"],
    signatures: onFloat((x) => Math.asin(ratio(x))),
  },
  {
    kind: "scalar",
    name: "ACOS",
    description: "The angle with this cosine, from 0 to π.",
    example: ["SELECT DEGREES(ACOS(-1))", "180.0"],
    signatures: onFloat((x) => Math.acos(ratio(x))),
  },
  {
    kind: "scalar",
    total: true,
    name: "ATAN",
    description: "The angle with this tangent, from -π/2 to π/2.",
    example: ["SELECT DEGREES(ATAN(1))", "45.0"],
    signatures: onFloat(Math.atan),
  },
  {
    kind: "scalar",
    total: true,
    name: "ATAN2",
    description:
      "`ATAN2(y, x)` is the direction of the point (x, y), from -π to π.",
    example: ["SELECT DEGREES(ATAN2(1, -1))", "135.0"],
    signatures: [overload(["f64", "f64"], "f64", Math.atan2)],
  },
  {
    kind: "scalar",
    name: "SINH",
    description: "The hyperbolic sine.",
    example: ["SELECT ROUND(SINH(1), 3)", "1.175"],
    signatures: onFloat((x) => finite(Math.sinh(x), x)),
  },
  {
    kind: "scalar",
    name: "COSH",
    description: "The hyperbolic cosine.",
    example: ["SELECT ROUND(COSH(1), 3)", "1.543"],
    signatures: onFloat((x) => finite(Math.cosh(x), x)),
  },
  {
    kind: "scalar",
    total: true,
    name: "TANH",
    description: "The hyperbolic tangent.",
    example: ["SELECT ROUND(TANH(1), 3)", "0.762"],
    signatures: onFloat(Math.tanh),
  },
];
