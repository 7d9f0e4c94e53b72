/** The `seq` numbers that have been stored, as sorted runs with gaps between. */
export type Seen = readonly (readonly [first: number, last: number])[];

/** As many runs as surely fit one value. Past it the oldest gap is given up. */
export const MOST_RUNS = 1000;

export function hasSeen(seen: Seen, seq: number): boolean {
  return seen.some(([first, last]) => first <= seq && seq <= last);
}

/** Adds a number that has not been seen. */
export function withSeq(seen: Seen, seq: number): Seen {
  const before = seen.filter(([, last]) => last < seq);
  const after = seen.slice(before.length);
  const first = before.at(-1)?.[1] === seq - 1 ? before.pop()![0] : seq;
  const last = after[0]?.[0] === seq + 1 ? after.shift()![1] : seq;
  const runs: Seen = [...before, [first, last], ...after];
  return runs.length > MOST_RUNS
    ? [[runs[0]![0], runs[1]![1]], ...runs.slice(2)]
    : runs;
}

/** The runs of numbers that are missing below the highest one seen. */
export function gapsIn(seen: Seen): Seen {
  return seen.flatMap(([first], i) => {
    const expected = (seen[i - 1]?.[1] ?? 0) + 1;
    return first > expected ? [[expected, first - 1] as const] : [];
  });
}
