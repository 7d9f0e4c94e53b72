// Variance and covariance from running means and deviations from them (Welford,
// Chan). Sums of squares would lose every digit to a large mean.
import { outOfRange } from "../../types/int64.ts";
import type { Int64, Value } from "../../types/value.ts";
import { NumericState } from "../accumulators.ts";
import type { Accumulator, MemoryAccount } from "../declaration.ts";

/** For a sum of squares that is not finite: NaN if a value was not either. */
function spoiled(squares: number, mean: number): number {
  if (Number.isNaN(squares) || !Number.isFinite(mean)) return NaN;
  throw outOfRange();
}

/** Cells: the count, the mean, and the sum of squared deviations. */
export class Moments extends NumericState implements Accumulator {
  constructor(
    memory: MemoryAccount,
    private readonly finish: (count: number, squares: number) => Value,
  ) {
    super(memory, 3);
  }

  add(group: number, value: Int64): void {
    absorb(this.cells, 3 * group, 1, Number(value), 0);
  }

  merge(target: number, source: number): void {
    absorbGroup(this.cells, 3 * target, 3 * source);
  }

  result(group: number): Value {
    return this.finish(this.cells[3 * group]!, this.cells[3 * group + 2]!);
  }
}

/** Adds rows, given by their three moments, to the moments from `at` on. */
function absorb(
  cells: Float64Array,
  at: number,
  count: number,
  mean: number,
  squares: number,
): void {
  const before = cells[at]!, gap = mean - cells[at + 1]!;
  const shift = gap * (count / (before + count));
  const known = cells[at + 2]! + squares, total = known + shift * before * gap;
  cells[at] = before + count;
  cells[at + 1]! += shift;
  cells[at + 2] = total < Infinity ? total : spoiled(known, mean);
}

function absorbGroup(cells: Float64Array, at: number, from: number): void {
  if (cells[from] === 0) return;
  absorb(cells, at, cells[from]!, cells[from + 1]!, cells[from + 2]!);
}

export interface PairSums {
  readonly count: number;
  readonly squaresX: number;
  readonly squaresY: number;
  readonly products: number;
}

/** Cells: the moments of x, those of y, and the sum of deviations' products. */
export class PairMoments extends NumericState implements Accumulator {
  constructor(
    memory: MemoryAccount,
    private readonly finish: (sums: PairSums) => Value,
  ) {
    super(memory, 7);
  }

  add(group: number, x: number, y: number): void {
    const { cells } = this, at = 7 * group;
    this.#addProducts(at, 1, x, y, 0);
    absorb(cells, at, 1, x, 0);
    absorb(cells, at + 3, 1, y, 0);
  }

  merge(target: number, source: number): void {
    const { cells } = this, at = 7 * target, from = 7 * source;
    if (cells[from] === 0) return;
    const meanX = cells[from + 1]!, meanY = cells[from + 4]!;
    this.#addProducts(at, cells[from]!, meanX, meanY, cells[from + 6]!);
    absorbGroup(cells, at, from);
    absorbGroup(cells, at + 3, from + 3);
  }

  #addProducts(
    at: number,
    count: number,
    meanX: number,
    meanY: number,
    products: number,
  ): void {
    const { cells } = this;
    const weight = cells[at]! * count / (cells[at]! + count);
    const gapX = meanX - cells[at + 1]!, gapY = meanY - cells[at + 4]!;
    const total = cells[at + 6]! + products + weight * gapX * gapY;
    cells[at + 6] = Number.isFinite(total) ? total : NaN;
  }

  result(group: number): Value {
    const { cells } = this, at = 7 * group;
    return this.finish({
      count: cells[at]!,
      squaresX: cells[at + 2]!,
      squaresY: cells[at + 5]!,
      products: cells[at + 6]!,
    });
  }
}
