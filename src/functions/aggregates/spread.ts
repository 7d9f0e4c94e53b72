// How values vary, alone and in pairs.
import { checked } from "../../types/int64.ts";
import type { Value } from "../../types/value.ts";
import { accumulating } from "./basic.ts";
import type { AggregateFunction } from "../declaration.ts";
import { Moments, PairMoments, type PairSums } from "./moments.ts";

type Signatures = AggregateFunction["signatures"];

/** How many fewer than the rows to divide by. */
const SAMPLE = 1;
const POPULATION = 0;

function spread(
  type: "f64" | "tp",
  fewer: number,
  fromVariance: (variance: number) => Value,
): Signatures[number] {
  const finish = (count: number, squares: number): Value =>
    count > fewer ? fromVariance(squares / (count - fewer)) : null;
  return accumulating([type], type, (memory) => new Moments(memory, finish));
}

function deviation(fewer: number): Signatures {
  return [
    spread("f64", fewer, Math.sqrt),
    spread("tp", fewer, (v) => checked(BigInt(Math.round(Math.sqrt(v))))),
  ];
}

function variance(fewer: number): Signatures {
  return [spread("f64", fewer, (v) => v)];
}

function ofPairs(finish: (sums: PairSums) => Value): Signatures {
  return [
    accumulating(["f64", "f64"], "f64", (memory) => {
      return new PairMoments(memory, finish);
    }),
  ];
}

function covariance(fewer: number): Signatures {
  return ofPairs(({ count, products }) =>
    count > fewer ? products / (count - fewer) : null
  );
}

function correlation({ squaresX, squaresY, products }: PairSums): Value {
  if (squaresX === 0 || squaresY === 0) return null;
  // One root is more exact than two, if the product is in range.
  const both = squaresX * squaresY;
  const scale = both > 1e-300 && both < Infinity
    ? Math.sqrt(both)
    : Math.sqrt(squaresX) * Math.sqrt(squaresY);
  return Math.max(-1, Math.min(1, products / scale));
}

const THREE = "FROM (VALUES 10, 13, 16) AS t(x)";
const TWO = "FROM (VALUES 10, 16) AS t(x)";
const PAIRS = "FROM (VALUES (1, 30), (3, 10)) AS t(x, y)";

export const SPREAD: readonly AggregateFunction[] = [
  {
    kind: "aggregate",
    name: "STDDEV",
    aliases: ["STDDEV_SAMP"],
    description: "The standard deviation of a sample; NULL for a single value.",
    example: [`SELECT STDDEV(x) ${THREE}`, "3.0"],
    signatures: deviation(SAMPLE),
  },
  {
    kind: "aggregate",
    name: "STDDEV_POP",
    description: "The standard deviation of a whole population.",
    example: [`SELECT STDDEV_POP(x) ${TWO}`, "3.0"],
    signatures: deviation(POPULATION),
  },
  {
    kind: "aggregate",
    name: "VARIANCE",
    aliases: ["VAR_SAMP"],
    description: "The variance of a sample; NULL for a single value.",
    example: [`SELECT VARIANCE(x) ${THREE}`, "9.0"],
    signatures: variance(SAMPLE),
  },
  {
    kind: "aggregate",
    name: "VAR_POP",
    description: "The variance of a whole population.",
    example: [`SELECT VAR_POP(x) ${THREE}`, "6.0"],
    signatures: variance(POPULATION),
  },
  {
    kind: "aggregate",
    name: "COVAR_SAMP",
    description: "The covariance of a sample of pairs; NULL for a single pair.",
    example: [`SELECT COVAR_SAMP(x, y) ${PAIRS}`, "-20.0"],
    signatures: covariance(SAMPLE),
  },
  {
    kind: "aggregate",
    name: "COVAR_POP",
    description: "The covariance of a whole population of pairs.",
    example: [`SELECT COVAR_POP(x, y) ${PAIRS}`, "-10.0"],
    signatures: covariance(POPULATION),
  },
  {
    kind: "aggregate",
    name: "CORR",
    description: "Pearson's correlation; NULL if either argument never varies.",
    example: [`SELECT CORR(x, y) ${PAIRS}`, "-1.0"],
    signatures: ofPairs(correlation),
  },
];
