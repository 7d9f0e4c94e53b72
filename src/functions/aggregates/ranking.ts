// Finds the values at one place in sorted order, without sorting. None is NaN.
import type { Int64 } from "../../types/value.ts";

/** The value of some rank, from 0, and the next one, if there is one. */
export type Neighbours = readonly [Int64, Int64 | undefined];

/** Quickselect, which reorders `values`. Random pivots leave no bad input. */
export function select(values: Int64[], rank: number): Neighbours {
  let low = 0, high = values.length - 1;
  while (low < high) {
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))]!;
    let left = low, right = high;
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const moved = values[left]!;
      values[left++] = values[right]!;
      values[right--] = moved;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else break;
  }
  let next = values[rank + 1];
  for (let i = rank + 2; i < values.length; i++) {
    if (values[i]! < next!) next = values[i];
  }
  return [values[rank]!, next];
}

class Heap {
  readonly items: Int64[] = [];

  constructor(private readonly isAbove: (a: Int64, b: Int64) => boolean) {}

  push(value: Int64): void {
    const { items } = this;
    let at = items.length;
    for (
      ;
      at > 0 && this.isAbove(value, items[at - 1 >> 1]!);
      at = at - 1 >> 1
    ) {
      items[at] = items[at - 1 >> 1]!;
    }
    items[at] = value;
  }

  pop(): Int64 {
    const { items } = this;
    const top = items[0]!, last = items.pop()!;
    if (items.length === 0) return top;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      const sibling = items[child + 1];
      if (sibling !== undefined && this.isAbove(sibling, items[child]!)) {
        child++;
      }
      if (!this.isAbove(items[child]!, last)) break;
      items[at] = items[child]!;
      at = child;
    }
    items[at] = last;
    return top;
  }
}

/** `select` for a list that keeps growing: two heaps that meet at the rank. */
export class RunningSelection {
  readonly #lower = new Heap((a, b) => a > b);
  readonly #upper = new Heap((a, b) => a < b);

  /** Each call's `values` must begin with those of the call before. */
  select(values: readonly Int64[], rank: number): Neighbours {
    const lower = this.#lower, upper = this.#upper;
    const taken = lower.items.length + upper.items.length;
    for (let i = taken; i < values.length; i++) {
      const value = values[i]!;
      (taken > 0 && value < lower.items[0]! ? lower : upper).push(value);
    }
    while (lower.items.length <= rank) lower.push(upper.pop());
    while (lower.items.length > rank + 1) upper.push(lower.pop());
    return [lower.items[0]!, upper.items[0]];
  }
}
