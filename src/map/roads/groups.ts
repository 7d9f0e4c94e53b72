/** The items of group g are `items[first[g]]` up to `items[first[g + 1]]`. */
export interface Groups {
  readonly first: Int32Array;
  readonly items: Int32Array;
}

/** Groups the positions of `keys` by the key there, which is below `count`. */
export function groupBy(keys: Int32Array, count: number): Groups {
  const first = new Int32Array(count + 1);
  for (let at = 0; at < keys.length; at++) first[keys[at]!]!++;
  for (let key = 0; key < count; key++) first[key + 1]! += first[key]!;
  const items = new Int32Array(keys.length);
  for (let at = keys.length - 1; at >= 0; at--) items[--first[keys[at]!]!] = at;
  return { first, items };
}
