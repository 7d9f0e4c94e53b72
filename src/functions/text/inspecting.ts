// Lengths, positions and code points.
import { compareText } from "../../types/order.ts";
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { forTextAndBytes, invalidArgument } from "./arguments.ts";
import {
  countCharacters,
  countUtf8Bytes,
  offsetOfPosition,
} from "./characters.ts";
import { finderOf } from "./finder.ts";

function positionAfter(needle: string, text: string, from: number): number {
  if (from < 0 || needle.length > text.length) return 0;
  const at = finderOf(needle)(text, from);
  return at < 0 ? 0 : countCharacters(text.slice(0, at)) + 1;
}

function characterOf(code: Int64): string {
  if (code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) {
    return String.fromCodePoint(Number(code));
  }
  throw invalidArgument(
    `no character has the code point ${code}`,
    "use 0 to 55295, or 57344 to 1114111",
  );
}

function byteAt(bytes: string, index: Int64): number {
  if (index >= 0 && index < bytes.length) {
    return bytes.charCodeAt(Number(index));
  }
  throw invalidArgument(
    `there is no byte at index ${index}`,
    `the first is at 0, and the length is ${bytes.length}`,
  );
}

export const INSPECTING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "LENGTH",
    aliases: ["LEN"],
    description: "Counts the characters in a `str`, or the bytes in a `bstr`.",
    example: ["SELECT LENGTH('Šibenik'), LENGTH(x'c0ffee')", "7 | 3"],
    total: true,
    signatures: [
      overload(["str"], "i64", countCharacters),
      overload(["bstr"], "i64", (bytes) => bytes.length),
    ],
  },
  {
    kind: "scalar",
    name: "CHAR_LENGTH",
    aliases: ["CHARACTER_LENGTH"],
    description: "Counts characters. A character is one Unicode code point.",
    example: ["SELECT CHAR_LENGTH('go 🚚')", "4"],
    total: true,
    signatures: [overload(["str"], "i64", countCharacters)],
  },
  {
    kind: "scalar",
    name: "OCTET_LENGTH",
    description: "The size in bytes; text is measured in UTF-8.",
    example: ["SELECT OCTET_LENGTH('go 🚚')", "7"],
    total: true,
    signatures: [
      overload(["str"], "i64", countUtf8Bytes),
      overload(["bstr"], "i64", (bytes) => bytes.length),
    ],
  },
  {
    kind: "scalar",
    name: "STARTS_WITH",
    description: "Whether the first argument begins with the second.",
    example: ["SELECT STARTS_WITH('ZG-1234', 'ZG')", "true"],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, type], "bool", (text, start) => text.startsWith(start)),
    ]),
  },
  {
    kind: "scalar",
    name: "ENDS_WITH",
    description: "Whether the first argument finishes with the second.",
    example: ["SELECT ENDS_WITH('trip.csv', '.json')", "false"],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, type], "bool", (text, end) => text.endsWith(end)),
    ]),
  },
  {
    kind: "scalar",
    name: "POSITION",
    description:
      "Where the first argument occurs in the second, counting from 1; 0 if it does not.",
    notes: "A third argument says where the search begins: 1 is the first " +
      "character and -1 the last. The search always runs forward. If no " +
      "character is at that place, as at 0, the answer is 0.",
    example: [
      "SELECT POSITION('/' IN 'fleet/7/gps'), POSITION('/', 'fleet/7/gps', -4)",
      "6 | 8",
    ],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, type], "i64", (needle, text) => {
        return positionAfter(needle, text, 0);
      }),
      overload([type, type, "i64"], "i64", (needle, text, start) => {
        const from = offsetOfPosition(text, Number(start));
        return positionAfter(needle, text, from);
      }),
    ]),
  },
  {
    kind: "scalar",
    name: "STRPOS",
    aliases: ["INSTR"],
    description: "As `POSITION`, with the text first and what to find second.",
    example: ["SELECT STRPOS('fleet/7/gps', 'gps')", "9"],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, type], "i64", (text, needle) => {
        return positionAfter(needle, text, 0);
      }),
    ]),
  },
  {
    kind: "scalar",
    name: "STRCMP",
    description:
      "Compares by code point, or by byte: -1 if the first comes earlier, 1 if later, 0 if neither.",
    example: ["SELECT STRCMP('bus', 'van'), STRCMP(x'02', x'01ff')", "-1 | 1"],
    total: true,
    signatures: forTextAndBytes((type) => [
      overload([type, type], "i64", (a, b) => Math.sign(compareText(a, b))),
    ]),
  },
  {
    kind: "scalar",
    name: "CHR",
    description: "Turns a code point into its character.",
    notes: "A surrogate, or a number outside 0 to 1114111, is an error.",
    example: ["SELECT CHR(176) || 'C'", "'°C'"],
    signatures: [overload(["i64"], "str", characterOf)],
  },
  {
    kind: "scalar",
    name: "ORD",
    aliases: ["ASCII", "UNICODE"],
    description: "The code point that the text begins with; 0 if it is empty.",
    example: ["SELECT ORD('°C'), ORD('')", "176 | 0"],
    total: true,
    signatures: [overload(["str"], "i64", (text) => text.codePointAt(0) ?? 0)],
  },
  {
    kind: "scalar",
    name: "GET_BYTE",
    description: "The byte at an index, as a number from 0 to 255.",
    notes:
      "Indexes count from 0, as in PostgreSQL. One outside the value is an error.",
    example: ["SELECT GET_BYTE(x'410c1af8', 2)", "26"],
    signatures: [overload(["bstr", "i64"], "i64", byteAt)],
  },
];
