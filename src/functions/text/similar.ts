import { charactersOf } from "./like.ts";
import { literally } from "./regex.ts";

const OUTSIDE_BRACKETS = new Map([
  ["%", "(?:.*)"],
  ["_", "."],
  ["(", "(?:"],
  ...[...".^$\\"].map((one) => [one, literally(one)] as const),
]);

/** A SIMILAR TO pattern as a regular expression, to match a whole text with. */
export function similarToRegex(pattern: string, escape: string): string {
  let regex = "";
  /** What has been read of the bracket expression that is open. */
  let bracket: string | undefined;
  for (const [character, isEscaped] of charactersOf(pattern, escape)) {
    // As in PostgreSQL, an escaped letter is a class, such as \d.
    const escaped = character < "\x80" ? `\\${character}` : character;
    if (bracket === undefined) {
      regex += isEscaped
        ? escaped
        : OUTSIDE_BRACKETS.get(character) ?? character;
      if (character === "[" && !isEscaped) bracket = "";
    } else {
      const written = isEscaped || character === "\\" ? escaped : character;
      regex += written;
      bracket = written === "]" && canClose(bracket)
        ? undefined
        : bracket + written;
    }
  }
  return regex;
}

/** `]` is a member when it comes first, and may also end a `[:class:]`. */
function canClose(bracket: string): boolean {
  return !/^\^?$|\[:\^?[a-z]+:$/.test(bracket);
}
