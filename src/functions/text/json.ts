// JSON that is held in text.
import { MsqlError, quoted } from "../../types/error.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { keepingLast, type Scalar, statefulOverload } from "./arguments.ts";
import { TextBuilder } from "./builder.ts";
import { countCharacters } from "./characters.ts";
import { type JsonPath, parseJsonPath } from "./json_path.ts";
import { JsonScanner, type JsonValue, readString } from "./json_scanner.ts";

/** By code. JSON.stringify writes the same, but with small hexadecimal digits. */
const ESCAPES = Array.from({ length: 0x5d }, (_, code) => {
  const escape = JSON.stringify(String.fromCharCode(code)).slice(1, -1);
  if (escape.length === 1) return undefined;
  return escape.slice(0, 2) + escape.slice(2).toUpperCase();
});

function escapeJson(text: string): string {
  const result = new TextBuilder();
  let done = 0;
  for (let at = 0; at < text.length; at++) {
    const escape = ESCAPES[text.charCodeAt(at)];
    if (escape === undefined) continue;
    result.add(text.slice(done, at)).add(escape);
    done = at + 1;
  }
  return result.add(text.slice(done)).finish();
}

function isJson(text: string): boolean {
  return new JsonScanner(text, []).scan();
}

function valueAt(json: string, path: JsonPath): JsonValue | undefined {
  const scanner = new JsonScanner(json, path);
  if (scanner.scan()) return scanner.found;
  const fault = scanner.at < json.length
    ? `see character ${countCharacters(json.slice(0, scanner.at)) + 1}`
    : "it ends too soon";
  const reason = `${quoted(json)} is not JSON: ${fault}`;
  throw new MsqlError("invalid_value", reason, {
    hint: "to pass over such rows, write IF(JSON_VALID(x), JSON_VALUE(x, …))",
  });
}

/** The signature that reads what is at a path; NULL if nothing is. */
function atPath(
  returns: "str" | "i64",
  read: (value: JsonValue) => string | number | null,
): Scalar {
  return statefulOverload(["str", "str"], returns, () => {
    const parsed = keepingLast(parseJsonPath);
    return (json, path) => {
      const value = valueAt(json, parsed(path));
      return value ? read(value) : null;
    };
  });
}

function scalarOf({ text }: JsonValue): string | null {
  if (text === "null" || text[0] === "{" || text[0] === "[") return null;
  return text[0] === '"' ? readString(text).toWellFormed() : text;
}

export const JSON_TEXT: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "JSON_VALUE",
    description:
      "The string, number or bool at a path in JSON, as text; NULL for anything else.",
    notes: 'A path is `$`, then steps such as `.name`, `."any key"` and ' +
      "`[0]`. A number keeps all its digits, ready for a cast. Of equal " +
      "keys the last counts. Text that is not JSON is an error.",
    example: [
      `SELECT JSON_VALUE('{"tyres": [{"bar": 2.4}]}', '$.tyres[0].bar')::f64`,
      "2.4",
    ],
    returnsNull: true,
    signatures: [atPath("str", scalarOf)],
  },
  {
    kind: "scalar",
    name: "JSON_EXTRACT",
    aliases: ["JSON_QUERY"],
    description:
      "The JSON at a path, just as it is written; NULL if nothing is there.",
    example: [
      `SELECT JSON_EXTRACT('{"gps": [45.8, 16.0]}', '$.gps')`,
      "'[45.8, 16.0]'",
    ],
    returnsNull: true,
    signatures: [atPath("str", ({ text }) => text)],
  },
  {
    kind: "scalar",
    name: "JSON_ARRAY_LENGTH",
    description:
      "Counts the elements of a JSON array, or of the one at a path; NULL for anything else.",
    example: [
      `SELECT JSON_ARRAY_LENGTH('{"faults": [301, 420]}', '$.faults')`,
      "2",
    ],
    returnsNull: true,
    signatures: [
      overload(["str"], "i64", (json) => valueAt(json, [])?.elements ?? null),
      atPath("i64", ({ elements }) => elements ?? null),
    ],
  },
  {
    kind: "scalar",
    name: "JSON_VALID",
    description: "Whether the text is JSON.",
    notes: "JSON that is nested more than 200 deep is an error, here and " +
      "wherever JSON text is searched.",
    example: ["SELECT JSON_VALID('[1, 2]'), JSON_VALID('[1,')", "true | false"],
    signatures: [overload(["str"], "bool", isJson)],
  },
  {
    kind: "scalar",
    name: "JSON_ESCAPE",
    description: "Makes text fit to stand between the quotes of a JSON string.",
    notes: "Quotes, backslashes and the characters below U+0020 are escaped. " +
      "No quotes are put around the result.",
    example: [`SELECT JSON_ESCAPE(E'17" rim\\n')`, `'17\\" rim\\n'`],
    signatures: [overload(["str"], "str", escapeJson)],
  },
];
