// A periodic report remembers which stretches of time it has been through, and
// not just how far it has come. So after a clock has been far ahead, the report
// can go back to where it was, and still repeat no window.
import type { Schedule } from "./schedule.ts";

const MOST_SPANS = 32;

/** Consecutive windows that are done with, in Unix milliseconds. */
export interface Span {
  readonly start: number;
  readonly end: number;
  /** The windows before it that were counted as dropped when it began. */
  readonly skipped: number;
}

/** The index of the span to go on from at `time`, or -1 before them all. */
export function spanAt(
  spans: readonly Span[],
  schedule: Schedule,
  time: number,
): number {
  // The window just before a span is due when the clock is already within it.
  return spans.findLastIndex(({ start, end }) =>
    end <= time || (start <= time && schedule.after(start) <= time)
  );
}

/** Moves a span's end, and joins it to the next if they meet. */
export function extended(
  spans: readonly Span[],
  index: number,
  end: number,
): Span[] {
  const span = spans[index]!, next = spans[index + 1];
  if (!next) return spans.with(index, { ...span, end });
  return end >= next.start
    ? spans.toSpliced(index, 2, { ...span, end: next.end })
    : spans.toSpliced(index, 2, { ...span, end }, { ...next, skipped: 0 });
}

/** Adds an empty span. Past the limit, the end furthest from it is blurred. */
export function begun(
  spans: readonly Span[],
  index: number,
  start: number,
  skipped: number,
): Span[] {
  const all = spans.toSpliced(index, 0, { start, end: start, skipped });
  if (all.length <= MOST_SPANS) return all;
  return index < MOST_SPANS / 2
    ? all.slice(0, -1)
    : extended(all, 0, all[1]!.start);
}
