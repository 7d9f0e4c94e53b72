// LIKE needs no automaton. What lies between two % has a fixed length, so its
// first occurrence is always the best one, and nothing is tried twice.
import { quoted } from "../../types/error.ts";
import { invalidArgument } from "./arguments.ts";
import { beforeLast, countCharacters } from "./characters.ts";
import { finderOf } from "./finder.ts";
import { checkPatternLength } from "./pattern_limits.ts";
import {
  type Segment,
  type Step,
  wildcardsAfter,
  wildcardsAt,
} from "./wildcards.ts";

export type TextTest = (text: string) => boolean;

/** A pattern's characters, each with whether it came after the escape. */
export function* charactersOf(
  pattern: string,
  escape: string,
): Generator<[character: string, isEscaped: boolean]> {
  checkPatternLength(pattern);
  if (countCharacters(escape) > 1) {
    const reason = `the escape ${quoted(escape)} is more than one character`;
    throw invalidArgument(reason);
  }
  let isEscaped = false;
  for (const character of pattern) {
    const escapes: boolean = !isEscaped && character === escape;
    if (!escapes) yield [character, isEscaped];
    isEscaped = escapes;
  }
  if (isEscaped) {
    throw invalidArgument(
      `the pattern ${quoted(pattern)} ends with its escape character`,
      `write ${escape} twice to match it`,
    );
  }
}

/** Lower case that keeps one character for one, whatever its neighbours. */
function foldCase(text: string): string {
  if (!/[İΣς]/.test(text)) return text.toLowerCase();
  return text.replaceAll("İ", "i").toLowerCase().replaceAll("ς", "σ");
}

function stepOf(segment: Segment, isAnchored: boolean): Step {
  if (segment.includes(null)) {
    return isAnchored ? wildcardsAt(segment) : wildcardsAfter(segment);
  }
  const literal = segment.join("");
  if (isAnchored) {
    return (text, from) =>
      text.startsWith(literal, from) ? from + literal.length : -1;
  }
  const find = finderOf(literal);
  return (text, from) => {
    const at = find(text, from);
    return at < 0 ? -1 : at + literal.length;
  };
}

function testOf([first, ...others]: Segment[]): TextTest {
  const start = stepOf(first!, true);
  const last = others.pop();
  if (!last) return (text) => start(text, 0) === text.length;
  const end = stepOf(last, true);
  const middle = others.filter((segment) => segment.length > 0)
    .map((segment) => stepOf(segment, false));
  return (text) => {
    let at = start(text, 0);
    for (let i = 0; i < middle.length && at >= 0; i++) {
      at = middle[i]!(text, at);
    }
    if (at < 0 || last.length === 0) return at >= 0;
    const from = beforeLast(text, last.length);
    return from >= at && end(text, from) >= 0;
  };
}

function segmentsOf(pattern: string, escape: string): Segment[] {
  const segments: Segment[] = [[]];
  for (const [character, isEscaped] of charactersOf(pattern, escape)) {
    const wildcard = isEscaped ? undefined : character;
    if (wildcard === "%") segments.push([]);
    else segments.at(-1)!.push(wildcard === "_" ? null : character);
  }
  return segments;
}

export function compileLike(pattern: string, escape: string): TextTest {
  return testOf(segmentsOf(pattern, escape));
}

export function compileIlike(pattern: string, escape: string): TextTest {
  const test = testOf(
    segmentsOf(pattern, escape)
      .map((segment) => segment.map((one) => one && foldCase(one))),
  );
  return (text) => test(foldCase(text));
}
