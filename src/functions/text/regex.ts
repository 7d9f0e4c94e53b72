// Regular expressions, on an engine that never backtracks without bound.
import type { Matcher, RE2JS } from "re2js";
import { quoted } from "../../types/error.ts";
import { limitExceeded } from "../../types/limits.ts";
import { library } from "../library.ts";
import { invalidArgument } from "./arguments.ts";
import { TextBuilder } from "./builder.ts";
import { checkWork, PATTERN_LIMITS } from "./pattern_limits.ts";

export const regexEngine = library(() => import("re2js"));

type Engine = ReturnType<typeof regexEngine>;

/** Literal text, and the numbers of groups. */
export type Replacement = readonly (string | number)[];

/** How each flag treats newlines, as RE2 spells it. PostgreSQL's default is s. */
const NEWLINE_MODES = new Map([
  ["s", "s"],
  ["m", "m"],
  ["n", "m"],
  ["p", ""],
  ["w", "sm"],
]);

/** A regular expression that matches just this text. */
export function literally(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}

function readFlags(
  { RE2JS }: Engine,
  flags: string,
): { bits: number; isLiteral: boolean; isGlobal: boolean } {
  let ignoresCase = false, isLiteral = false, isGlobal = false, mode = "s";
  for (const flag of flags) {
    if (flag === "i" || flag === "c") ignoresCase = flag === "i";
    else if (flag === "l" || flag === "q") isLiteral = true;
    else if (flag === "g") isGlobal = true;
    else if (NEWLINE_MODES.has(flag)) mode = NEWLINE_MODES.get(flag)!;
    else {
      const hint = "the flags are c, g, i, l, m, n, p, q, s and w";
      throw invalidArgument(`unknown pattern flag ${quoted(flag)}`, hint);
    }
  }
  const bits = (ignoresCase ? RE2JS.CASE_INSENSITIVE : 0) |
    (mode.includes("s") ? RE2JS.DOTALL : 0) |
    (mode.includes("m") ? RE2JS.MULTILINE : 0);
  return { bits, isLiteral, isGlobal };
}

export function parseReplacement(text: string): Replacement {
  return text.split(/(\\[\d&\\])/).map((part, i) => {
    if (i % 2 === 0) return part;
    return part === "\\\\" ? "\\" : part === "\\&" ? 0 : Number(part[1]);
  }).filter((part) => part !== "");
}

export class Regex {
  readonly #compiled: RE2JS;
  readonly #steps: number;
  readonly #isGlobal: boolean;

  /** `written` is the pattern that the user knows, if `source` is made from it. */
  constructor(engine: Engine, source: string, flags: string, written = source) {
    const { bits, isLiteral, isGlobal } = readFlags(engine, flags);
    try {
      const regex = isLiteral ? literally(source) : source;
      this.#compiled = engine.RE2JS.compile(regex, bits);
    } catch (error) {
      if (!(error instanceof engine.RE2JSSyntaxException)) throw error;
      const fault = error.getDescription();
      throw invalidArgument(
        `invalid pattern ${quoted(written)}: ${fault}`,
        /\\[1-9]|\(\?<?[=!]/.test(written)
          ? "a pattern cannot look around or refer back to a group"
          : undefined,
      );
    }
    this.#steps = this.#compiled.programSize();
    this.#isGlobal = isGlobal;
    if (this.#steps > PATTERN_LIMITS.steps) {
      throw limitExceeded(
        "the pattern has too many steps",
        PATTERN_LIMITS.steps,
      );
    }
  }

  occursIn(text: string): boolean {
    checkWork(this.#steps, text);
    return this.#compiled.test(text);
  }

  matchesAll(text: string): boolean {
    checkWork(this.#steps, text);
    return this.#compiled.testExact(text);
  }

  extract(text: string, group: number): string {
    this.#checkGroup(group);
    const matcher = this.#matcher(text);
    return matcher.find() ? matcher.group(group) ?? "" : "";
  }

  replace(text: string, replacement: Replacement): string {
    for (const part of replacement) {
      if (typeof part === "number") this.#checkGroup(part);
    }
    const matcher = this.#matcher(text);
    const result = new TextBuilder();
    // One search is linear, but each may read far past its match: `a*b|a`.
    const deadline = Date.now() + PATTERN_LIMITS.replacingTime;
    let done = 0;
    while (matcher.find()) {
      result.add(text.slice(done, matcher.start()));
      done = matcher.end();
      for (const part of replacement) {
        result.add(typeof part === "string" ? part : matcher.group(part) ?? "");
      }
      if (!this.#isGlobal) break;
      if (Date.now() > deadline) {
        const what = "replacing in one value takes too many milliseconds";
        throw limitExceeded(what, PATTERN_LIMITS.replacingTime);
      }
    }
    return result.add(text.slice(done)).finish();
  }

  #matcher(text: string): Matcher {
    checkWork(this.#steps, text);
    return this.#compiled.matcher(text);
  }

  #checkGroup(group: number): void {
    const count = this.#compiled.groupCount();
    if (group >= 0 && group <= count) return;
    const hint = `it has ${count}, and 0 is the whole match`;
    throw invalidArgument(`the pattern has no group ${group}`, hint);
  }
}
