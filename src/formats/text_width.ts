import { eastAsianWidth } from "get-east-asian-width";

const LATIN = /^[ -~\u00c0-\u024f]*$/;

// Marks, joiners, and the vowels and finals of a decomposed Hangul syllable.
const NO_WIDTH = /(?!\u00ad)[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/gu;

// A flag, or pictures and their skin tones that joiners make into one.
const EMOJI =
  /\p{Regional_Indicator}{2}|(?:\p{Emoji_Modifier_Base}\p{Emoji_Modifier}|\p{Emoji_Presentation}|\p{Emoji}\ufe0f)(?:\ufe0f?\u200d\p{Extended_Pictographic}\p{Emoji_Modifier}?)*/gu;

/** How many cells of a terminal the text takes. */
export function textWidth(text: string): number {
  if (LATIN.test(text)) return text.length;
  let width = 0;
  for (const character of text.replace(EMOJI, "  ").replace(NO_WIDTH, "")) {
    width += eastAsianWidth(character.codePointAt(0)!);
  }
  return width;
}
