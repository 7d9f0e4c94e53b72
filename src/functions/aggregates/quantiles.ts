// MEDIAN and QUANTILE, which must hold every value.
import { MsqlError } from "../../types/error.ts";
import { canonical } from "../../types/int64.ts";
import type { Int64, Value } from "../../types/value.ts";
import { accumulating } from "./basic.ts";
import type {
  Accumulator,
  AggregateFunction,
  MemoryAccount,
} from "../declaration.ts";
import { type Neighbours, RunningSelection, select } from "./ranking.ts";

/** The point that lies a share of the way from `low` to `high`. */
type Interpolate = (low: Int64, high: Int64, share: number) => Int64;

const betweenFloats =
  ((low: number, high: number, share: number): number =>
    Number.isFinite(high - low)
      ? low + (high - low) * share
      : low * (1 - share) + high * share) as Interpolate;

const betweenTimes: Interpolate = (low, high, share) => {
  const distance = Number(BigInt(high) - BigInt(low));
  const point = BigInt(low) + BigInt(Math.round(distance * share));
  return point < high ? canonical(point) : high;
};

const SAMPLE_BYTES = 256;
/** A double and its array's room to grow. */
const VALUE_BYTES = 12;
const BIGINT_BYTES = 40;

/** One group's values. */
class Sample {
  readonly values: Int64[] = [];
  /** NaN sorts last, so it is enough to count them. */
  nans = 0;
  bytes = 0;
  #wasRead = false;
  #running: RunningSelection | undefined;

  constructor(readonly fraction: number) {}

  /** Only a growing window frame is read twice, and then for every row. */
  at(rank: number): Neighbours {
    if (this.#wasRead) this.#running ??= new RunningSelection();
    this.#wasRead = true;
    return this.#running?.select(this.values, rank) ??
      select(this.values, rank);
  }

  /** What one more value costs, with its copy in the heaps. */
  weightOf(value: Int64): number {
    const slots = this.#wasRead ? 2 * VALUE_BYTES : VALUE_BYTES;
    return typeof value === "bigint" ? slots + BIGINT_BYTES : slots;
  }
}

function badFraction(reason: string): MsqlError {
  return new MsqlError(
    "invalid_argument",
    `the fraction of QUANTILE ${reason}`,
  );
}

class Quantile implements Accumulator {
  readonly #samples: (Sample | undefined)[] = [];

  constructor(
    private readonly memory: MemoryAccount,
    private readonly interpolate: Interpolate,
  ) {}

  reserve(groups: number): void {
    this.memory.charge((groups - this.#samples.length) * 8);
    while (this.#samples.length < groups) this.#samples.push(undefined);
  }

  add(group: number, value: Int64, fraction: Value = 0.5): void {
    const sample = this.#samples[group] ??= this.#open(fraction as number);
    if (fraction !== sample.fraction) {
      throw badFraction("must be the same for all the rows of a group");
    }
    const bytes = sample.weightOf(value);
    sample.bytes += bytes;
    this.memory.charge(bytes);
    if (value === value) sample.values.push(value);
    else sample.nans++;
  }

  #open(fraction: number): Sample {
    if (!(fraction >= 0 && fraction <= 1)) {
      throw badFraction(`must be from 0 to 1, not ${fraction}`);
    }
    this.memory.charge(SAMPLE_BYTES);
    return new Sample(fraction);
  }

  clear(group: number): void {
    const sample = this.#samples[group];
    if (sample) this.memory.charge(-SAMPLE_BYTES - sample.bytes);
    this.#samples[group] = undefined;
  }

  result(group: number): Value {
    const sample = this.#samples[group];
    if (!sample) return null;
    const { values: { length }, nans, fraction } = sample;
    const place = fraction * (length + nans - 1), rank = Math.floor(place);
    if (place > length - 1) return NaN;
    const [low, high] = sample.at(rank);
    return place === rank ? low : this.interpolate(low, high!, place - rank);
  }
}

function signatures(...more: "f64"[]): AggregateFunction["signatures"] {
  return (["f64", "ts", "tp"] as const).map((type) => {
    const interpolate = type === "f64" ? betweenFloats : betweenTimes;
    return accumulating(
      [type, ...more],
      type,
      (memory) => new Quantile(memory, interpolate),
    );
  });
}

const SPEEDS = "FROM (VALUES 40, 10, 90, 20) AS t(x)";

export const QUANTILES: readonly AggregateFunction[] = [
  {
    kind: "aggregate",
    name: "MEDIAN",
    description: "The middle value, or halfway between the two in the middle.",
    example: [`SELECT MEDIAN(x) ${SPEEDS}`, "30.0"],
    signatures: signatures(),
  },
  {
    kind: "aggregate",
    name: "QUANTILE",
    aliases: ["QUANTILE_CONT"],
    description:
      "The value a fraction, from 0 to 1, of the way through the sorted values.",
    notes: "Between two values it interpolates. It is no estimate: like " +
      "`MEDIAN`, it holds every value, within the query's memory limit.",
    example: [`SELECT QUANTILE(x, 0.75) ${SPEEDS}`, "52.5"],
    signatures: signatures("f64"),
  },
];
