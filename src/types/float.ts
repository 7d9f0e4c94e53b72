/** The shortest decimal that names an `f32`: 51.3, not 51.29999923706055. */
export function shortestF32(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  // Readings mostly have few decimals, which arithmetic finds faster than text.
  for (let scale = 1; scale <= 1e6; scale *= 10) {
    const digits = Math.round(value * scale);
    if (Math.abs(digits) >= 1e6) break;
    if (Math.fround(digits / scale) === value) return digits / scale;
  }
  for (let precision = 1;; precision++) {
    const shorter = Number(value.toPrecision(precision));
    if (Math.fround(shorter) === value) return shorter;
  }
}

/** The shortest exact form that does not read as an integer: `257.0`. */
export function formatFloat(value: number): string {
  const text = Object.is(value, -0) ? "-0" : String(value);
  return /^-?\d+$/.test(text) ? `${text}.0` : text;
}
