// Functions that change the characters of their argument.
import { checkValueLength, LIMITS } from "../../types/limits.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import {
  forTextAndBytes,
  invalidArgument,
  keepingLast,
  statefulOverload,
} from "./arguments.ts";
import { TextBuilder } from "./builder.ts";
import { codePointBefore, countCharacters, widthOf } from "./characters.ts";
import { finderOf } from "./finder.ts";

/** A change of case makes at most this many characters of one: ΐ has three. */
const GREATEST_GROWTH = 3;
const MEASURED_SLICE = 65_536;
const INITIAL = /(?<![\p{L}\p{M}\p{N}])\p{L}/gu;

function changingCase(
  change: (text: string) => string,
): (text: string) => string {
  return (text) => {
    if (text.length * GREATEST_GROWTH > LIMITS.valueLength) {
      for (let at = 0, length = 0; at < text.length; at += MEASURED_SLICE) {
        length += change(text.slice(at, at + MEASURED_SLICE)).length;
        checkValueLength(length);
      }
    }
    return change(text);
  };
}

const lower = changingCase((text) => text.toLowerCase());
const upper = changingCase((text) => text.toUpperCase());

function capitaliseWords(text: string): string {
  const result = new TextBuilder();
  let start = 0, initial = "";
  // A word is lowered whole, because a Greek Σ depends on what precedes it.
  const addWord = (end: number): TextBuilder =>
    result.add(upper(initial))
      .add(lower(text.slice(start, end)).slice(lower(initial).length));
  for (const match of text.matchAll(INITIAL)) {
    addWord(match.index);
    start = match.index;
    initial = match[0];
  }
  return addWord(text.length).finish();
}

function replace(text: string, from: string, to: string): string {
  if (from === "" || from.length > text.length) return text;
  const find = finderOf(from);
  const result = new TextBuilder();
  let done = 0;
  for (let at = find(text, 0); at >= 0; at = find(text, done)) {
    result.add(text.slice(done, at)).add(to);
    done = at + from.length;
  }
  return done === 0 ? text : result.add(text.slice(done)).finish();
}

function reverse(text: string): string {
  const result = new TextBuilder();
  for (let end = text.length; end > 0;) {
    const start = end - widthOf(codePointBefore(text, end));
    result.add(text.slice(start, end));
    end = start;
  }
  return result.finish();
}

function translationOf(from: string, to: string): Map<string, string> {
  if (countCharacters(from) !== countCharacters(to)) {
    throw invalidArgument(
      "Function arguments to and from must have the same length",
    );
  }
  const translation = new Map<string, string>();
  const targets = to[Symbol.iterator]();
  for (const source of from) {
    const target = targets.next().value!;
    if (!translation.has(source)) translation.set(source, target);
  }
  return translation;
}

function translate(text: string, translation: Map<string, string>): string {
  const result = new TextBuilder();
  for (const character of text) {
    result.add(translation.get(character) ?? character);
  }
  return result.finish();
}

export const REWRITING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "LOWER",
    aliases: ["LCASE"],
    description: "Writes text in small letters, by Unicode's rules.",
    example: ["SELECT LOWER('ČAKOVEC')", "'čakovec'"],
    signatures: [overload(["str"], "str", lower)],
  },
  {
    kind: "scalar",
    name: "UPPER",
    aliases: ["UCASE"],
    description: "Writes text in capitals, by Unicode's rules.",
    example: ["SELECT UPPER('Straße')", "'STRASSE'"],
    signatures: [overload(["str"], "str", upper)],
  },
  {
    kind: "scalar",
    name: "INITCAP",
    description:
      "Gives each run of letters and digits a capital, then small letters.",
    example: [
      "SELECT INITCAP('IVANIĆ-GRAD, 2ND exit')",
      "'Ivanić-Grad, 2nd Exit'",
    ],
    signatures: [overload(["str"], "str", capitaliseWords)],
  },
  {
    kind: "scalar",
    name: "REPLACE",
    description:
      "Puts the third argument wherever the second occurs in the first.",
    notes: "It works from left to right and does not search what it has put " +
      "in. Searching for an empty value changes nothing.",
    example: ["SELECT REPLACE('fleet/7/gps', '/', '::')", "'fleet::7::gps'"],
    signatures: forTextAndBytes((type) => [
      overload([type, type, type], type, replace),
    ]),
  },
  {
    kind: "scalar",
    name: "TRANSLATE",
    description:
      "Swaps characters one for one: the second argument lists the old, the third the new.",
    notes:
      "Unlike in PostgreSQL, lists of different lengths are an error. If " +
      "a character is listed twice, its first place counts.",
    example: ["SELECT TRANSLATE('1.234,5', '.,', ',.')", "'1,234.5'"],
    signatures: [
      statefulOverload(["str", "str", "str"], "str", () => {
        const prepared = keepingLast(translationOf);
        return (text, from, to) => translate(text, prepared(from, to));
      }),
    ],
  },
  {
    kind: "scalar",
    name: "REVERSE",
    description: "Reads characters or bytes from last to first.",
    example: ["SELECT REVERSE('live'), REVERSE(x'0a0b')", "'evil' | x'0b0a'"],
    total: true,
    signatures: forTextAndBytes((type) => [overload([type], type, reverse)]),
  },
];
