// Roots, powers and logarithms.
import { overload, type ScalarFunction } from "../declaration.ts";
import { finite, onFloat, outsideDomain } from "./domain.ts";

function squareRoot(x: number): number {
  if (x < 0) {
    throw outsideDomain("cannot take square root of a negative number");
  }
  return Math.sqrt(x);
}

function power(base: number, exponent: number): number {
  // JavaScript has NaN for these, where IEEE 754 has 1.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (base === 0 && exponent < 0) {
    throw outsideDomain("zero raised to a negative power is undefined");
  }
  if (base < 0 && Math.floor(exponent) < exponent) {
    throw outsideDomain("cannot raise a negative number to a fractional power");
  }
  return finite(base ** exponent, base, exponent);
}

function positive(x: number): number {
  if (!(x <= 0)) return x;
  const culprit = x === 0 ? "zero" : "a negative number";
  throw outsideDomain(`cannot take logarithm of ${culprit}`);
}

const log10 = (x: number): number => Math.log10(positive(x));

function logarithm(base: number, x: number): number {
  if (base === 1) throw outsideDomain("cannot take logarithm to base 1");
  const quotient = Math.log(positive(x)) / Math.log(positive(base));
  // The division alone would make LOG(5, 125) a little more than 3.
  const whole = Math.round(quotient) + 0;
  return base ** whole === x ? whole : quotient;
}

export const POWERS: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "SQRT",
    description: "The square root. A negative number is an error.",
    example: ["SELECT SQRT(6.25)", "2.5"],
    signatures: onFloat(squareRoot),
  },
  {
    kind: "scalar",
    total: true,
    name: "CBRT",
    description: "The cube root.",
    example: ["SELECT CBRT(-64)", "-4.0"],
    signatures: onFloat(Math.cbrt),
  },
  {
    kind: "scalar",
    name: "POW",
    aliases: ["POWER"],
    description: "The first argument raised to the power of the second.",
    notes: "Zero to a negative power, a negative number to a fractional one, " +
      "and a result too large for an `f64` are errors. One too small is 0.",
    example: ["SELECT POW(2, 10), POW(16, -0.5)", "1024.0 | 0.25"],
    signatures: [overload(["f64", "f64"], "f64", power)],
  },
  {
    kind: "scalar",
    name: "EXP",
    description: "The number e raised to a power.",
    example: ["SELECT ROUND(EXP(1), 5)", "2.71828"],
    signatures: onFloat((x) => finite(Math.exp(x), x)),
  },
  {
    kind: "scalar",
    name: "LN",
    description: "The natural logarithm. Zero or less is an error.",
    example: ["SELECT LN(EXP(2))", "2.0"],
    signatures: onFloat((x) => Math.log(positive(x))),
  },
  {
    kind: "scalar",
    name: "LOG",
    description: "`LOG(x)` is the logarithm to base 10, `LOG(b, x)` to base b.",
    example: ["SELECT LOG(100), LOG(5, 125)", "2.0 | 3.0"],
    signatures: [...onFloat(log10), overload(["f64", "f64"], "f64", logarithm)],
  },
  {
    kind: "scalar",
    name: "LOG10",
    description: "The logarithm to base 10.",
    example: ["SELECT LOG10(0.001)", "-3.0"],
    signatures: onFloat(log10),
  },
  {
    kind: "scalar",
    name: "LOG2",
    description: "The logarithm to base 2.",
    example: ["SELECT LOG2(4096)", "12.0"],
    signatures: onFloat((x) => Math.log2(positive(x))),
  },
];
