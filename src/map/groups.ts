/** The items of group g are `items[first[g]]` up to `items[first[g + 1]]`. */
export interface Groups {
  readonly first: Int32Array;
  readonly items: Int32Array;
}

/** `fill` is called twice, to count and then to write, so that no group is an object. */
export function groupsOf(
  count: number,
  fill: (add: (group: number, item: number) => void) => void,
): Groups {
  const first = new Int32Array(count + 1);
  fill((group) => first[group + 1]!++);
  for (let group = 0; group < count; group++) {
    first[group + 1]! += first[group]!;
  }
  const items = new Int32Array(first[count]!), next = first.slice();
  fill((group, item) => items[next[group]!++] = item);
  return { first, items };
}

/** Groups the positions of `keys` by the key there, which is below `count`. */
export function groupBy(keys: Int32Array, count: number): Groups {
  return groupsOf(count, (add) => {
    for (let at = 0; at < keys.length; at++) add(keys[at]!, at);
  });
}
