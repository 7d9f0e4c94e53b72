import type { DecimalMark, ReadOptions } from "./options.ts";

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
export const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;

// Thousands marks, and India's pairs of digits before the last three.
const GROUPED: Record<DecimalMark, RegExp> = {
  ".":
    /^[+-]?[1-9]\d{0,2}(?:([, '’])\d{3}(?:\1\d{3})*|(?<!\d{3})(?:,\d\d)+,\d{3})(\.\d+)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([. '’])\d{3}(?:\1\d{3})*(,\d+)?$/,
};

/** The number as SQL would write it, if the text is one under this decimal mark. */
export function numeralOf(text: string, mark: DecimalMark): string | undefined {
  if (/[^ -~]/.test(text)) text = text.normalize("NFKC").replace(/^[−–]/, "-");
  // As accountants write a negative amount. `(4)` and `4-` may be anything.
  text = text.replace(/^\((\d+[.,].*\d)\)$|^(\d+[.,].*\d)-$/, "-$1$2");
  if (GROUPED[mark].test(text)) {
    return text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "")
      .replace(",", ".");
  }
  if (mark === ",") {
    if (text.includes(".")) return undefined;
    text = text.replace(",", ".");
  }
  return PLAIN.test(text) ? text : undefined;
}

const USUAL_NULLS = /^(na|n\/a|#n\/a|null|none|\\n|-|)$/i;

/** Whether text means NULL in a column that is not of text. */
export function nullTest(words?: readonly string[]): (text: string) => boolean {
  return words
    ? (text) => text === "" || words.includes(text)
    : (text) => USUAL_NULLS.test(text);
}

/** Such as `-999`, which only its text tells from a value. */
export function hasNumericNull(options: ReadOptions): boolean {
  return options.null?.some((word) => /\d/.test(word)) ?? false;
}
