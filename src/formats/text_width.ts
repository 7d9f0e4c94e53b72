import { eastAsianWidth } from "get-east-asian-width";

const LATIN = /^[ -~\u00c0-\u024f]*$/;
const INVISIBLE = /^[\p{M}\p{Cf}]+$/u;
const EMOJI = /^\p{Emoji_Presentation}|^\p{Emoji}\ufe0f/u;

// Made on first use: it loads tables that take longer than most queries.
let segmenter: Intl.Segmenter | undefined;

/** How many cells of a terminal the text takes. */
export function textWidth(text: string): number {
  if (LATIN.test(text)) return text.length;
  segmenter ??= new Intl.Segmenter();
  let width = 0;
  for (const { segment } of segmenter.segment(text)) {
    if (INVISIBLE.test(segment)) continue;
    width += EMOJI.test(segment) ? 2 : eastAsianWidth(segment.codePointAt(0)!);
  }
  return width;
}
