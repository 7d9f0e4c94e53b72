// Which chart a result makes, and its numbers.
import uPlot from "uplot";
import { familyOf } from "../../../../src/types/data_type.ts";
import type { Result, Row } from "../api.ts";
import { SERIES_COLOURS } from "../theme.ts";
import { cellNumber, cellText, isNumeric, isText } from "./cells.ts";

/** Positions of columns. There is a time, a category, or both. */
export interface ChartShape {
  readonly time: number;
  readonly category: number;
  readonly measures: readonly number[];
}

export interface ChartData {
  readonly series: readonly string[];
  readonly data: uPlot.AlignedData;
  /** The name of each bar, if it has bars. */
  readonly bars?: readonly string[];
  /** What was left out. */
  readonly note?: string;
}

const MOST_BARS = 60;
// Numbers that name or place a thing are the last that one wants to see.
const NO_QUANTITY = /^(v?id|.*_id|lon|lng|longitude|lat|latitude)$/i;

export function chartShapeOf({ columns }: Result): ChartShape | undefined {
  const time = columns.findIndex(({ type }) => familyOf(type) === "instant");
  const category = columns.findIndex(isText);
  const rank = (i: number): number =>
    Number(NO_QUANTITY.test(columns[i]!.name));
  const measures = columns.flatMap((column, i) => isNumeric(column) ? i : [])
    .sort((a, b) => rank(a) - rank(b));
  if (measures.length === 0 || (time < 0 && category < 0)) return undefined;
  return { time, category, measures };
}

/** Lines over time, one for each category; or with no time, bars. */
export function chartData(
  { columns, rows }: Result,
  { time, category }: ChartShape,
  measure: number,
): ChartData {
  const { name } = columns[measure]!;
  if (time < 0) {
    const shown = rows.slice(0, MOST_BARS);
    return {
      series: [name],
      data: [[...shown.keys()], shown.map((row) => cellNumber(row[measure]))],
      bars: shown.map((row) => cellText(row[category])),
      note: rows.length > MOST_BARS ? `the first ${MOST_BARS} rows` : undefined,
    };
  }
  const groups = [
    ...Map.groupBy(
      rows,
      (row) => category < 0 ? name : cellText(row[category]),
    ),
  ].sort(([a], [b]) => a < b ? -1 : 1);
  const shown = groups.slice(0, SERIES_COLOURS);
  return {
    series: shown.map(([label]) => label),
    data: uPlot.join(shown.map(([, rows]) => lineOf(rows, time, measure))),
    note: groups.length > shown.length
      ? `the first ${shown.length} of ${groups.length} series`
      : undefined,
  };
}

function lineOf(rows: Row[], time: number, measure: number): uPlot.AlignedData {
  const points = rows
    .map((row) => ({
      x: Date.parse(row[time] as string) / 1000,
      y: cellNumber(row[measure]),
    }))
    .filter(({ x }) => !Number.isNaN(x))
    .sort((a, b) => a.x - b.x);
  return [points.map(({ x }) => x), points.map(({ y }) => y)];
}
