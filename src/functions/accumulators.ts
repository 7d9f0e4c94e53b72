// The states of COUNT, SUM, AVG, MIN and MAX, in typed arrays.
import { bytesOf, isGeometry } from "../types/geometry/geometry.ts";
import { checked, outOfRange } from "../types/int64.ts";
import type { Comparator } from "../types/order.ts";
import type { Int64, Value } from "../types/value.ts";
import type { Accumulator, MemoryAccount } from "./declaration.ts";

/** A few doubles for each group, side by side. All zeros is an empty group. */
export abstract class NumericState {
  protected cells: Float64Array = new Float64Array(0);

  constructor(
    protected readonly memory: MemoryAccount,
    private readonly width: number,
  ) {}

  reserve(groups: number): void {
    this.memory.charge((groups * this.width - this.cells.length) * 8);
    const larger = new Float64Array(groups * this.width);
    larger.set(this.cells);
    this.cells = larger;
  }

  clear(group: number): void {
    const { cells, width } = this;
    for (let i = group * width; i < (group + 1) * width; i++) cells[i] = 0;
  }
}

export class Count extends NumericState implements Accumulator {
  constructor(memory: MemoryAccount) {
    super(memory, 1);
  }

  add(group: number): void {
    this.cells[group]!++;
  }

  merge(target: number, source: number): void {
    this.cells[target]! += this.cells[source]!;
  }

  result(group: number): number {
    return this.cells[group]!;
  }
}

/** Cells: the total, then the count. */
export class FloatSum extends NumericState implements Accumulator {
  constructor(memory: MemoryAccount, private readonly averages: boolean) {
    super(memory, 2);
  }

  add(group: number, value: number): void {
    const cells = this.cells;
    const total = cells[2 * group]! + value;
    if (Math.abs(total) === Infinity) this.#checkOverflow(group, value);
    cells[2 * group] = total;
    cells[2 * group + 1]!++;
  }

  #checkOverflow(group: number, value: number): void {
    if (Number.isFinite(this.cells[2 * group]) && Number.isFinite(value)) {
      throw outOfRange();
    }
  }

  merge(target: number, source: number): void {
    this.add(target, this.cells[2 * source]!);
    this.cells[2 * target + 1]! += this.cells[2 * source + 1]! - 1;
  }

  result(group: number): number | null {
    const total = this.cells[2 * group]!, count = this.cells[2 * group + 1]!;
    return count === 0 ? null : this.averages ? total / count : total;
  }
}

type Finish = (total: Int64, count: number) => Value;

/** Cells: the total, then the count. What a double cannot hold is carried. */
export class IntegerSum extends NumericState implements Accumulator {
  readonly #carried = new Map<number, bigint>();

  constructor(memory: MemoryAccount, private readonly finish: Finish) {
    super(memory, 2);
  }

  add(group: number, value: Int64): void {
    const cells = this.cells;
    cells[2 * group + 1]!++;
    if (typeof value === "number") {
      const total = cells[2 * group]! + value;
      if (Math.abs(total) <= Number.MAX_SAFE_INTEGER) {
        cells[2 * group] = total;
        return;
      }
    }
    this.#carry(group, BigInt(value));
  }

  #carry(group: number, more: bigint): void {
    const total = BigInt(this.cells[2 * group]!) + more;
    this.#carried.set(group, (this.#carried.get(group) ?? 0n) + total);
    this.cells[2 * group] = 0;
  }

  merge(target: number, source: number): void {
    this.add(target, this.cells[2 * source]!);
    this.cells[2 * target + 1]! += this.cells[2 * source + 1]! - 1;
    const carried = this.#carried.get(source);
    if (carried !== undefined) this.#carry(target, carried);
  }

  override clear(group: number): void {
    super.clear(group);
    this.#carried.delete(group);
  }

  result(group: number): Value {
    const total = this.cells[2 * group]!, count = this.cells[2 * group + 1]!;
    if (count === 0) return null;
    const carried = this.#carried.get(group);
    return this.finish(carried ? carried + BigInt(total) : total, count);
  }
}

/** Only the final sum must fit an `i64`, so the order of rows cannot matter. */
export const exactTotal: Finish = (total) =>
  typeof total === "number" ? total : checked(total);

/**
 * MAX, or with a sign of -1 MIN. Cells: the value, then whether there is one.
 * The rare bigints have a race of their own.
 */
export class NumberExtreme extends NumericState implements Accumulator {
  readonly #wide = new Map<number, bigint>();

  constructor(memory: MemoryAccount, private readonly sign: 1 | -1) {
    super(memory, 2);
  }

  add(group: number, value: Int64): void {
    if (typeof value !== "number") return this.#addWide(group, value);
    const cells = this.cells, best = cells[2 * group]!;
    // NaN is the greatest number.
    const wins = this.sign > 0
      ? !(value <= best) && best === best
      : !(value >= best) && value === value;
    if (wins || cells[2 * group + 1] === 0) {
      cells[2 * group] = value;
      cells[2 * group + 1] = 1;
    }
  }

  #addWide(group: number, value: bigint): void {
    this.#wide.set(group, this.#better(value, this.#wide.get(group) ?? value));
  }

  #better<N extends Int64>(a: N, b: N): N {
    return a > b === this.sign > 0 ? a : b;
  }

  merge(target: number, source: number): void {
    const value = this.result(source);
    if (value !== null) this.add(target, value);
  }

  override clear(group: number): void {
    super.clear(group);
    this.#wide.delete(group);
  }

  result(group: number): Int64 | null {
    const wide = this.#wide.get(group);
    if (this.cells[2 * group + 1] === 0) return wide ?? null;
    const narrow = this.cells[2 * group]!;
    return wide === undefined ? narrow : this.#better<Int64>(wide, narrow);
  }
}

/** Roughly what a value held in an array costs, beyond its slot. */
export function weightOf(value: Value): number {
  if (typeof value === "string") return 16 + 2 * value.length;
  if (typeof value !== "object" || value === null) return 16;
  return isGeometry(value) ? bytesOf(value) : 64;
}

/** MIN or MAX of any type: keeps the value that `compare` puts last. */
export class ValueExtreme implements Accumulator {
  readonly #best: Value[] = [];

  constructor(
    private readonly memory: MemoryAccount,
    private readonly compare: Comparator,
  ) {}

  reserve(groups: number): void {
    this.memory.charge((groups - this.#best.length) * 24);
    while (this.#best.length < groups) this.#best.push(null);
  }

  add(group: number, value: Value): void {
    const best = this.result(group);
    if (best === null || this.compare(value, best) > 0) this.#set(group, value);
  }

  #set(group: number, value: Value): void {
    this.memory.charge(weightOf(value) - weightOf(this.result(group)));
    this.#best[group] = value;
  }

  merge(target: number, source: number): void {
    const value = this.result(source);
    if (value !== null) this.add(target, value);
  }

  clear(group: number): void {
    this.#set(group, null);
  }

  result(group: number): Value {
    return this.#best[group] as Value;
  }
}
