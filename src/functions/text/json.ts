// JSON that is held in text.
import { MsqlError, quoted } from "../../types/error.ts";
import { limitExceeded, LIMITS } from "../../types/limits.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { keepingLast, statefulOverload } from "./arguments.ts";
import { TextBuilder } from "./builder.ts";
import {
  endOfString,
  type JsonPath,
  parseJsonPath,
  readString,
  valueAt,
} from "./json_path.ts";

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

function checkNesting(json: string): void {
  if (json.length <= LIMITS.nesting) return;
  for (let at = 0, depth = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') at = endOfString(json, at) - 1;
    else if (character === "]" || character === "}") depth--;
    else if (character === "[" || character === "{") {
      if (++depth <= LIMITS.nesting) continue;
      throw limitExceeded("the JSON is nested too deeply", LIMITS.nesting);
    }
  }
}

function isJson(text: string): boolean {
  checkNesting(text);
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function scalarAt(json: string, path: JsonPath): string | null {
  if (!isJson(json)) {
    throw new MsqlError("invalid_value", `${quoted(json)} is not JSON`, {
      hint:
        "to pass over such rows, write IF(JSON_VALID(x), JSON_VALUE(x, …), NULL)",
    });
  }
  const value = valueAt(json, path) ?? "null";
  if (value === "null" || value[0] === "{" || value[0] === "[") return null;
  return value[0] === '"' ? readString(value).toWellFormed() : value;
}

export const JSON_TEXT: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "JSON_VALUE",
    description:
      'The string, number or bool at a path such as $.a."b c"[0], as text; a number keeps its digits. Anything else there, or nothing, gives NULL.',
    example: [
      `SELECT JSON_VALUE('{"tyres": [{"bar": 2.4}]}', '$.tyres[0].bar')::f64`,
      "2.4",
    ],
    returnsNull: true,
    signatures: [
      statefulOverload(["str", "str"], "str", () => {
        const parsed = keepingLast(parseJsonPath);
        return (json, path) => scalarAt(json, parsed(path));
      }),
    ],
  },
  {
    kind: "scalar",
    name: "JSON_VALID",
    description: "Whether the text is JSON, which JSON_VALUE requires.",
    example: ["SELECT JSON_VALID('[1, 2]'), JSON_VALID('[1,')", "true | false"],
    signatures: [overload(["str"], "bool", isJson)],
  },
  {
    kind: "scalar",
    name: "JSON_ESCAPE",
    description: "Makes text fit to stand between the quotes of a JSON string.",
    example: [`SELECT JSON_ESCAPE(E'17" rim\\n')`, `'17\\" rim\\n'`],
    signatures: [overload(["str"], "str", escapeJson)],
  },
];
