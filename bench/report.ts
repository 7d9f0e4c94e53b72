import { render } from "../mod.ts";

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The first cell of a row is its name. Figures get three digits. */
export function printTable(
  names: readonly string[],
  rows: readonly (readonly (string | number | null)[])[],
): void {
  const columns = names.map((name, i) => (
    { name, type: i === 0 ? "str" : "f64" } as const
  ));
  const shown = rows.map((row) =>
    row.map((cell) => typeof cell === "number" ? +cell.toPrecision(3) : cell)
  );
  console.log(render({ columns, rows: shown }, "table"));
}
