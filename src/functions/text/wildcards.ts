// Matches a part of a LIKE pattern that has `_` in it, but no `%`.
import { widthOf } from "./characters.ts";
import { checkWork } from "./pattern_limits.ts";

/** The characters between two `%`, with `null` for each `_`. */
export type Segment = (string | null)[];

/** Where a match ends, or -1. */
export type Step = (text: string, from: number) => number;

/** Matches only at `from`. */
export function wildcardsAt(segment: Segment): Step {
  const wanted = segment.map((one) => one?.codePointAt(0));
  return (text, at) => {
    for (const one of wanted) {
      const found = text.codePointAt(at);
      if (found === undefined || found !== (one ?? found)) return -1;
      at += widthOf(found);
    }
    return at;
  };
}

/**
 * Finds the first match by Shift-And, which reads each character once. Bit i of
 * the state says that the last i + 1 characters match the segment's first.
 */
export function wildcardsAfter(segment: Segment): Step {
  const words = Math.ceil(segment.length / 32);
  const anywhere = new Int32Array(words);
  segment.forEach((one, i) => {
    if (one === null) anywhere[i >> 5]! |= 1 << i % 32;
  });
  const placesOf = new Map<number, Int32Array>();
  segment.forEach((one, i) => {
    if (one === null) return;
    const places = placesOf.get(one.codePointAt(0)!) ?? anywhere.slice();
    places[i >> 5]! |= 1 << i % 32;
    placesOf.set(one.codePointAt(0)!, places);
  });
  const lastBit = 1 << (segment.length - 1) % 32;
  const state = new Int32Array(words);
  return (text, at) => {
    checkWork(words, text);
    state.fill(0);
    while (at < text.length) {
      const found = text.codePointAt(at)!;
      const places = placesOf.get(found) ?? anywhere;
      for (let i = 0, carry = 1; i < words; i++) {
        const before = state[i]!;
        state[i] = (before << 1 | carry) & places[i]!;
        carry = before >>> 31;
      }
      at += widthOf(found);
      if (state[words - 1]! & lastBit) return at;
    }
    return -1;
  };
}
