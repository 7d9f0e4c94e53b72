// LIKE, SIMILAR TO and the regular expression functions.
import type { DataType } from "../../types/data_type.ts";
import type { Int64 } from "../../types/value.ts";
import type { ScalarBody, ScalarFunction } from "../declaration.ts";
import { keepingLast, type Scalar } from "./arguments.ts";
import { compileIlike, compileLike, type TextTest } from "./like.ts";
import { checkPatternLength } from "./pattern_limits.ts";
import { parseReplacement, Regex, regexEngine } from "./regex.ts";
import { similarToRegex } from "./similar.ts";

/** One signature for each number of the optional parameters. */
function withOptional(
  required: readonly DataType[],
  optional: readonly DataType[],
  returns: DataType,
  create: () => (...args: never[]) => boolean | string,
): Scalar[] {
  return Array.from({ length: optional.length + 1 }, (_, count) => ({
    parameters: [...required, ...optional.slice(0, count)],
    returns,
    implement: create as () => ScalarBody,
  }));
}

function predicate(
  type: DataType,
  compiler: () => (pattern: string, escape: string) => TextTest,
): Scalar[] {
  return withOptional([type, type], [type], "bool", () => {
    const compiled = keepingLast(compiler());
    return (text: string, pattern: string, escape = "\\") =>
      compiled(pattern, escape)(text);
  });
}

function similarCompiler(): (pattern: string, escape: string) => TextTest {
  const engine = regexEngine();
  return (pattern, escape) => {
    const source = similarToRegex(pattern, escape);
    const regex = new Regex(engine, source, "", pattern);
    return (text) => regex.matchesAll(text);
  };
}

function regexCompiler(): (pattern: string, flags?: string) => Regex {
  const engine = regexEngine();
  return keepingLast((pattern, flags) => {
    checkPatternLength(pattern);
    return new Regex(engine, pattern, flags);
  });
}

export const PATTERNS: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    operator: true,
    name: "LIKE",
    description:
      "Matches the whole text: `%` is any run of characters and `_` is any one.",
    notes: "A backslash, or the `ESCAPE` character, makes the next character " +
      "plain. A pattern of any kind may be 10,000 UTF-16 units long.",
    example: [
      "SELECT 'ZG-1234' LIKE 'Z_-%', '50%' LIKE '%!%' ESCAPE '!'",
      "true | true",
    ],
    signatures: [
      ...predicate("str", () => compileLike),
      ...predicate("bstr", () => compileLike),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: "ILIKE",
    description: "As `LIKE`, but capitals and small letters are the same.",
    example: ["SELECT 'Šibenik' ILIKE 'ši%'", "true"],
    signatures: predicate("str", () => compileIlike),
  },
  {
    kind: "scalar",
    operator: true,
    name: "SIMILAR TO",
    description:
      "As `LIKE`, with the alternatives, groups, repeats and brackets of a regular expression.",
    notes: "`|`, `*`, `+`, `?`, `{m,n}`, `( )` and `[ ]` are special; `.`, " +
      "`^` and `$` are not.",
    example: ["SELECT 'ZG-1234' SIMILAR TO '(ZG|ST)-[0-9]{3,4}'", "true"],
    signatures: predicate("str", similarCompiler),
  },
  {
    kind: "scalar",
    name: "REGEXP_LIKE",
    aliases: ["REGEXP_MATCHES"],
    description: "Whether a regular expression matches anywhere in the text.",
    notes: "The syntax is RE2's: no look-around and no back-references, so a " +
      "search takes linear time. By default `.` matches a line break, " +
      "and `^` and `$` match only at the ends of the text. A third " +
      "argument holds flags:\n" +
      "\n" +
      "| Flag | Effect |\n" +
      "|---|---|\n" +
      "| `i`, `c` | ignore case, or heed it |\n" +
      "| `p` | `.` does not match a line break |\n" +
      "| `w` | `^` and `$` match at each line |\n" +
      "| `m`, `n` | both `p` and `w` |\n" +
      "| `s` | neither `p` nor `w` |\n" +
      "| `l`, `q` | the pattern is plain text |",
    example: ["SELECT REGEXP_LIKE('Fault P0301', 'p\\d{4}', 'i')", "true"],
    signatures: withOptional(["str", "str"], ["str"], "bool", () => {
      const compiled = regexCompiler();
      return (text: string, pattern: string, flags?: string) =>
        compiled(pattern, flags).occursIn(text);
    }),
  },
  {
    kind: "scalar",
    name: "REGEXP_EXTRACT",
    description:
      "The first match of a regular expression, or its nth group; empty if there is none.",
    notes:
      "Group 0 is the whole match. The flags of `REGEXP_LIKE` may follow " +
      "the group.",
    example: [
      "SELECT REGEXP_EXTRACT('rpm=900 temp=81', 'temp=(\\d+)', 1)",
      "'81'",
    ],
    signatures: withOptional(["str", "str"], ["i64", "str"], "str", () => {
      const compiled = regexCompiler();
      return (text: string, pattern: string, group?: Int64, flags?: string) =>
        compiled(pattern, flags).extract(text, Number(group ?? 0));
    }),
  },
  {
    kind: "scalar",
    name: "REGEXP_REPLACE",
    description:
      "Replaces the first match of a regular expression, or with the flag `g` every match.",
    notes:
      "In the replacement, `\\1` to `\\9` are groups, `\\0` or `\\&` is the " +
      "match and `\\\\` is a backslash. The other flags are those of " +
      "`REGEXP_LIKE`. With `g`, each match begins a new search, and a " +
      "value that takes over 5 seconds is an error.",
    example: [
      "SELECT REGEXP_REPLACE('a=1 b=2', '(\\w)=(\\d)', '\\2\\1', 'g')",
      "'1a 2b'",
    ],
    signatures: withOptional(["str", "str", "str"], ["str"], "str", () => {
      const compiled = regexCompiler();
      const parsed = keepingLast((replacement) => {
        checkPatternLength(replacement, "replacement");
        return parseReplacement(replacement);
      });
      return (text: string, pattern: string, to: string, flags?: string) =>
        compiled(pattern, flags).replace(text, parsed(to));
    }),
  },
];
