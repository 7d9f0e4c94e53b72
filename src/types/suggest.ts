import { distance } from "fastest-levenshtein";
import { quoted } from "./error.ts";

const LONGEST_COMPARED = 128;

/** Edit distance, but two letters typed in the wrong order are one slip. */
function slipsBetween(a: string, b: string): number {
  const edits = distance(a, b);
  const letters = (text: string): string => [...text].sort().join("");
  return edits === 2 && letters(a) === letters(b) ? 1 : edits;
}

/** A "did you mean" hint for a mistyped name, if any candidate is close. */
export function didYouMean(
  typed: string,
  candidates: Iterable<string>,
): string | undefined {
  if (typed.length > LONGEST_COMPARED) return undefined;
  const wanted = typed.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.ceil(wanted.length / 2.5)) + 1;
  for (const candidate of candidates) {
    const apart = slipsBetween(wanted, candidate.toLowerCase());
    if (apart < bestDistance && apart < wanted.length) {
      best = candidate;
      bestDistance = apart;
    }
  }
  return best === undefined ? undefined : `did you mean ${quoted(best)}?`;
}
