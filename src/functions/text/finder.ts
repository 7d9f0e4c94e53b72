/** The offset of the next occurrence at or after `from`, or -1. */
export type Finder = (text: string, from: number) => number;

/** `indexOf` is faster, but may compare the whole needle at every offset. */
const LONGEST_NATIVE = 64;

/** Searches in linear time, by Knuth, Morris and Pratt if the needle is long. */
export function finderOf(needle: string): Finder {
  if (needle.length <= LONGEST_NATIVE) {
    return (text, from) => text.indexOf(needle, from);
  }
  const borders = new Int32Array(needle.length);
  const extend = (matched: number, unit: number): number => {
    while (matched > 0 && needle.charCodeAt(matched) !== unit) {
      matched = borders[matched - 1]!;
    }
    return needle.charCodeAt(matched) === unit ? matched + 1 : 0;
  };
  for (let at = 1; at < needle.length; at++) {
    borders[at] = extend(borders[at - 1]!, needle.charCodeAt(at));
  }
  return (text, from) => {
    for (let at = from, matched = 0; at < text.length; at++) {
      matched = extend(matched, text.charCodeAt(at));
      if (matched === needle.length) return at + 1 - matched;
    }
    return -1;
  };
}
