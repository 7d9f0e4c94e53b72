import type { Sections } from "../layer.ts";

/** Many lists of numbers in two arrays, stored as `name` and `name.starts`. */
export class Lists {
  readonly items: Int32Array;
  readonly starts: Int32Array;

  constructor(sections: Sections, name: string) {
    this.items = sections[name] as Int32Array;
    this.starts = sections[`${name}.starts`] as Int32Array;
  }

  get length(): number {
    return this.starts.length - 1;
  }

  at(list: number): Int32Array {
    return this.items.subarray(this.starts[list], this.starts[list + 1]);
  }
}

/** `fill` is called twice, to count and then to write, so that no list is an object. */
export function packLists(
  name: string,
  count: number,
  fill: (add: (list: number, item: number) => void) => void,
): Sections {
  const starts = new Int32Array(count + 1);
  fill((list) => starts[list + 1]!++);
  for (let list = 0; list < count; list++) starts[list + 1]! += starts[list]!;
  const items = new Int32Array(starts[count]!);
  const next = starts.slice();
  fill((list, item) => items[next[list]!++] = item);
  return { [name]: items, [`${name}.starts`]: starts };
}

/** The first place from `low` up to `high` that has reached something. */
export function bisect(
  low: number,
  high: number,
  reached: (at: number) => boolean,
): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
