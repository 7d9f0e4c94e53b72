// Signs, tests of floats, and random numbers.
import { negate } from "../../types/int64.ts";
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";

const magnitude = (x: Int64): Int64 => x < 0 ? negate(x) : x;
const sign = (x: Int64): number => x > 0 ? 1 : x < 0 ? -1 : 0;

export const NUMBERS: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "ABS",
    description: "A number or a period without its sign.",
    example: ["SELECT ABS(-12), ABS(tp '-2s')", "12 | 2::timeperiod"],
    signatures: [
      overload(["i64"], "i64", magnitude),
      overload(["f64"], "f64", Math.abs),
      overload(["tp"], "tp", magnitude),
    ],
  },
  {
    kind: "scalar",
    total: true,
    name: "SIGN",
    description: "1 above zero, -1 below it, and 0 for zero and for NaN.",
    example: ["SELECT SIGN(-0.25), SIGN(0), SIGN(tp '1s')", "-1 | 0 | 1"],
    signatures: (["i64", "u64", "f64", "tp"] as const)
      .map((type) => overload([type], "i64", sign)),
  },
  {
    kind: "scalar",
    total: true,
    name: "ISNAN",
    description: "Whether a float is NaN.",
    example: ["SELECT ISNAN(f64 'NaN'), ISNAN(1)", "true | false"],
    signatures: [overload(["f64"], "bool", Number.isNaN)],
  },
  {
    kind: "scalar",
    total: true,
    name: "ISINF",
    description: "Whether a float is an infinity, of either sign.",
    example: ["SELECT ISINF(f64 '-inf'), ISINF(f64 'NaN')", "true | false"],
    signatures: [overload(["f64"], "bool", (x) => Math.abs(x) === Infinity)],
  },
  {
    kind: "scalar",
    total: true,
    name: "ISFINITE",
    description: "Whether a float is neither NaN nor an infinity.",
    example: ["SELECT ISFINITE(1e308), ISFINITE(f64 'NaN')", "true | false"],
    signatures: [overload(["f64"], "bool", Number.isFinite)],
  },
  {
    kind: "scalar",
    total: true,
    volatile: true,
    name: "RANDOM",
    description: "A new number on each call, at least 0 and less than 1.",
    notes: "It takes no seed, and is not fit for making secrets.",
    example: ["SELECT RANDOM() < 1", "true"],
    signatures: [overload([], "f64", Math.random)],
  },
];
