// One match cannot be interrupted, so its cost is bounded before it begins.
import { limitExceeded } from "../../types/limits.ts";

export const PATTERN_LIMITS = {
  /** UTF-16 units of a pattern, a replacement or a JSON path. */
  length: 10_000,
  /** Steps of a compiled pattern, with its repetitions written out. */
  steps: 50_000,
  /** A pattern's steps (32 characters, in LIKE) times the text's length. */
  work: 500_000_000,
  /** Milliseconds to replace every match in one value. */
  replacingTime: 5_000,
} as const;

export function checkPatternLength(pattern: string, what = "pattern"): void {
  if (pattern.length > PATTERN_LIMITS.length) {
    throw limitExceeded(`the ${what} is too long`, PATTERN_LIMITS.length);
  }
}

export function checkWork(steps: number, text: string): void {
  if (steps * text.length > PATTERN_LIMITS.work) {
    const what = "the pattern's size times the text's length is too great";
    throw limitExceeded(what, PATTERN_LIMITS.work);
  }
}
