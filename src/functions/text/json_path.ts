// Finds a value in JSON text without parsing it, so a number keeps its digits.
import { quoted } from "../../types/error.ts";
import { invalidArgument } from "./arguments.ts";
import { checkPatternLength } from "./pattern_limits.ts";

/** Keys of objects, and indexes of arrays. */
export type JsonPath = readonly (string | number)[];

const QUOTED_KEY = String
  .raw`"(?:[^"\\\0-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"`;
const STEP = new RegExp(
  String
    .raw`\.([^\s.[\]"'*?()]+)|\.(${QUOTED_KEY})|\[\s*(\d+|${QUOTED_KEY})\s*\]`,
  "gy",
);

export function parseJsonPath(path: string): JsonPath {
  checkPatternLength(path, "JSON path");
  const text = path.trim();
  const steps = [...text.slice(1).matchAll(STEP)];
  if (`$${steps.map(([step]) => step).join("")}` !== text) {
    throw invalidArgument(
      `invalid JSON path ${quoted(path)}`,
      'write $, then steps such as .name, ."any key" and [0]',
    );
  }
  return steps.map(([, name, key, index]) => name ?? JSON.parse(key ?? index!));
}

export function endOfString(json: string, opening: number): number {
  let at = opening + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
  return at + 1;
}

function skipSpace(json: string, at: number): number {
  while (json.charCodeAt(at) <= 32) at++;
  return at;
}

/** The comma or bracket that follows a value, or the end of the text. */
function endOfValue(json: string, at: number): number {
  for (let depth = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') at = endOfString(json, at) - 1;
    else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") {
      if (depth-- === 0) break;
    } else if (character === "," && depth === 0) break;
  }
  return at;
}

export function readString(literal: string): string {
  return literal.includes("\\") ? JSON.parse(literal) : literal.slice(1, -1);
}

/** Of equal keys the last counts, as in PostgreSQL and JavaScript. */
function findMember(json: string, at: number, key: string): number {
  if (json[at] !== "{") return -1;
  let found = -1;
  do {
    const keyStart = skipSpace(json, at + 1);
    if (json[keyStart] === "}") break;
    const keyEnd = endOfString(json, keyStart);
    const value = skipSpace(json, skipSpace(json, keyEnd) + 1);
    if (readString(json.slice(keyStart, keyEnd)) === key) found = value;
    at = endOfValue(json, value);
  } while (json[at] === ",");
  return found;
}

function findElement(json: string, at: number, index: number): number {
  if (json[at] !== "[") return -1;
  for (let skipped = 0; skipped < index; skipped++) {
    at = endOfValue(json, at + 1);
    if (json[at] !== ",") return -1;
  }
  const start = skipSpace(json, at + 1);
  return json[start] === "]" ? -1 : start;
}

/** The text of the value at a path. `json` must be valid. */
export function valueAt(json: string, path: JsonPath): string | undefined {
  let at = skipSpace(json, 0);
  for (const step of path) {
    at = typeof step === "string"
      ? findMember(json, at, step)
      : findElement(json, at, step);
    if (at < 0) return undefined;
  }
  return json.slice(at, endOfValue(json, at)).trimEnd();
}
