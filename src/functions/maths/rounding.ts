// ROUND, TRUNC, FLOOR and CEIL. An integer stays an integer, and no result is -0.
import { shortestF32 } from "../../types/float.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { type Direction, roundFloat, roundInteger } from "./decimal.ts";

type Signatures = ScalarFunction["signatures"];

function toWhole(round: (x: number) => number): Signatures {
  return [
    overload(["i64"], "i64", (x) => x),
    overload(["f64"], "f64", (x) => round(x) + 0),
  ];
}

function toPlaces(to: Direction): Signatures {
  return [
    overload(["i64", "i64"], "i64", (x, n) => roundInteger(x, n, to)),
    overload(["f64", "i64"], "f64", (x, n) => roundFloat(x, n, to)),
    // Widened as it is, the f32 51.3 would be cut to 51.2.
    overload(
      ["f32", "i64"],
      "f64",
      (x, n) => roundFloat(shortestF32(x), n, to),
    ),
  ];
}

export const ROUNDING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "ROUND",
    description:
      "The nearest whole number, or the nearest with so many decimals.",
    notes: "Halves go away from zero, and a float is rounded as it prints. " +
      "With -1 decimals it rounds to tens, with -2 to hundreds, and so on.",
    example: [
      "SELECT ROUND(-2.5), ROUND(1.005, 2), ROUND(1250, -2)",
      "-3.0 | 1.01 | 1300",
    ],
    signatures: [
      ...toWhole((x) => x < 0 ? -Math.round(-x) : Math.round(x)),
      ...toPlaces("nearest"),
    ],
  },
  {
    kind: "scalar",
    name: "TRUNC",
    description: "Cuts toward zero, to a whole number or to so many decimals.",
    example: [
      "SELECT TRUNC(-2.7), TRUNC(0.299, 2), TRUNC(1299, -2)",
      "-2.0 | 0.29 | 1200",
    ],
    signatures: [...toWhole(Math.trunc), ...toPlaces("down")],
  },
  {
    kind: "scalar",
    total: true,
    name: "FLOOR",
    description: "Rounds down to a whole number.",
    example: ["SELECT FLOOR(2.7), FLOOR(-2.1)", "2.0 | -3.0"],
    signatures: toWhole(Math.floor),
  },
  {
    kind: "scalar",
    total: true,
    name: "CEIL",
    aliases: ["CEILING"],
    description: "Rounds up to a whole number.",
    example: ["SELECT CEIL(2.1), CEIL(-2.7)", "3.0 | -2.0"],
    signatures: toWhole(Math.ceil),
  },
];
