// Functions that give a part of their argument.
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import {
  forTextAndBytes,
  keepingLast,
  notNegative,
  type Scalar,
  statefulOverload,
} from "./arguments.ts";
import {
  afterFirst,
  beforeLast,
  codePointBefore,
  offsetOfPosition,
  widthOf,
} from "./characters.ts";
import { finderOf } from "./finder.ts";

/** Cuts after `count` characters, or before the last `-count`. */
function cutAt(text: string, count: number): number {
  return count >= 0
    ? afterFirst(text, count)
    : Math.max(beforeLast(text, -count), 0);
}

function left(text: string, count: Int64): string {
  return text.slice(0, cutAt(text, Number(count)));
}

function right(text: string, count: Int64): string {
  return count === 0 ? "" : text.slice(cutAt(text, -Number(count)));
}

function restFrom(text: string, position: Int64): string {
  const at = offsetOfPosition(text, Number(position));
  return at < 0 ? "" : text.slice(at);
}

function splitPart(text: string, delimiter: string, part: Int64): string {
  const wanted = notNegative("part", part);
  if (wanted === 0) return "";
  if (delimiter === "") return wanted === 1 ? text : "";
  const find = finderOf(delimiter);
  for (let start = 0, current = 1;; current++) {
    const end = find(text, start);
    if (current === wanted) return text.slice(start, end < 0 ? undefined : end);
    if (end < 0) return "";
    start = end + delimiter.length;
  }
}

function codePointsOf(text: string): Set<number> {
  const codePoints = new Set<number>();
  for (const character of text) codePoints.add(character.codePointAt(0)!);
  return codePoints;
}

function trimStart(text: string, unwanted: Set<number>): string {
  let at = 0;
  while (at < text.length && unwanted.has(text.codePointAt(at)!)) {
    at += widthOf(text.codePointAt(at)!);
  }
  return text.slice(at);
}

function trimEnd(text: string, unwanted: Set<number>): string {
  let end = text.length;
  while (end > 0 && unwanted.has(codePointBefore(text, end))) {
    end -= widthOf(codePointBefore(text, end));
  }
  return text.slice(0, end);
}

function trimming(trim: typeof trimStart): Scalar[] {
  return forTextAndBytes((type) => {
    const blank = codePointsOf(type === "str" ? " " : "\0");
    return [
      overload([type], type, (text) => trim(text, blank)),
      statefulOverload([type, type], type, () => {
        const setOf = keepingLast(codePointsOf);
        return (text, unwanted) => trim(text, setOf(unwanted));
      }),
    ];
  });
}

export const SLICING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "SUBSTRING",
    aliases: ["SUBSTR"],
    description:
      "The part that begins at a position and runs to the end, or for a given length.",
    notes: "Position 1 is the first character and -1 the last. If no " +
      "character is there, the part is empty; unlike in PostgreSQL, that " +
      "holds for position 0 too. A negative length is an error.",
    example: [
      "SELECT SUBSTRING('ZG-1234-AB', 4, 4), SUBSTRING('ZG-1234-AB' FROM -2)",
      "'1234' | 'AB'",
    ],
    signatures: forTextAndBytes((type) => [
      overload([type, "i64"], type, restFrom),
      overload([type, "i64", "i64"], type, (text, position, length) => {
        return left(restFrom(text, position), notNegative("len", length));
      }),
    ]),
  },
  {
    kind: "scalar",
    name: "LEFT",
    description:
      "Keeps the first n characters or bytes; -n drops the last n instead.",
    example: ["SELECT LEFT('ZG-1234', 2), LEFT('80 km', -3)", "'ZG' | '80'"],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, "i64"], type, left),
    ]),
  },
  {
    kind: "scalar",
    name: "RIGHT",
    description:
      "Keeps the last n characters or bytes; -n drops the first n instead.",
    example: ["SELECT RIGHT('80 km', 2), RIGHT('ZG-12', -3)", "'km' | '12'"],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, "i64"], type, right),
    ]),
  },
  {
    kind: "scalar",
    name: "SPLIT_PART",
    description:
      "The nth field between delimiters, from 1; empty if there is no such field.",
    notes: "An empty delimiter leaves the text as one field. Unlike in " +
      "PostgreSQL, a negative n is an error.",
    example: ["SELECT SPLIT_PART('fleet/7/gps', '/', 2)", "'7'"],
    signatures: [overload(["str", "str", "i64"], "str", splitPart)],
  },
  {
    kind: "scalar",
    name: "BTRIM",
    aliases: ["TRIM"],
    description:
      "Strips spaces from both ends, or any of the characters in the second argument.",
    notes: "Tabs and line breaks stay unless you list them. From bytes it " +
      "strips `x'00'` by default. The standard form, `TRIM([LEADING | " +
      "TRAILING | BOTH] [characters] FROM text)`, works too.",
    example: ["SELECT BTRIM('[42]', '[]'), TRIM(' idle ')", "'42' | 'idle'"],
    total: true,
    signatures: trimming((text, unwanted) =>
      trimEnd(trimStart(text, unwanted), unwanted)
    ),
  },
  {
    kind: "scalar",
    name: "LTRIM",
    description: "As `BTRIM`, at the start only.",
    example: ["SELECT LTRIM('00700', '0')", "'700'"],
    total: true,
    signatures: trimming(trimStart),
  },
  {
    kind: "scalar",
    name: "RTRIM",
    description: "As `BTRIM`, at the end only.",
    example: ["SELECT RTRIM(x'00070000')", "x'0007'"],
    total: true,
    signatures: trimming(trimEnd),
  },
];
