/** The first place from `low` up to `high` that has reached something. */
export function bisect(
  low: number,
  high: number,
  reached: (at: number) => boolean,
): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
