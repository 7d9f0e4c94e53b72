import { groupsOf } from "../groups.ts";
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

export function packLists(
  name: string,
  ...lists: Parameters<typeof groupsOf>
): Sections {
  const { first: starts, items } = groupsOf(...lists);
  return { [name]: items, [`${name}.starts`]: starts };
}
