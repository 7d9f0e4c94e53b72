import uPlot from "uplot";
import { colour, seriesColour } from "../theme.ts";
import { shortened } from "./cells.ts";
import type { ChartData } from "./chart_data.ts";

const FONT = "12px system-ui, sans-serif";
const CHARACTER_PX = 7;

type Options = Omit<uPlot.Options, "width" | "height">;

export function lineOptions({ series }: ChartData): Options {
  const lines = series.map((label, i) => (
    { label: shortened(label, 32), stroke: seriesColour(i), width: 2 }
  ));
  return {
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    series: [
      { label: "time", value: "{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}" },
      ...lines,
    ],
    axes: [{ ...axis(), space: 80, values: TIME_TICKS }, valueAxis()],
  };
}

// By the least step in seconds: the tick, then what it adds in a new year, month or day.
const DATE = "\n{YYYY}-{MM}-{DD}";
const TIME_TICKS = [
  [365 * 86_400, "{YYYY}", null, null, null],
  [86_400, "{D} {MMM}", "\n{YYYY}", null, null],
  [60, "{HH}:{mm}", DATE, null, DATE],
  [1, "{HH}:{mm}:{ss}", DATE, null, DATE],
  [0.001, "{mm}:{ss}.{fff}", DATE, null, DATE],
].map((tick) => [...tick, null, null, null, 1]);

export function barOptions(
  { series }: ChartData,
  bars: readonly string[],
): Options {
  const names: uPlot.Axis.Values = ({ width }, ticks) => {
    const room = Math.floor(width / ticks.length / CHARACTER_PX) - 3;
    return ticks.map((i) => shortened(bars[i] ?? "", Math.max(room, 4)));
  };
  return {
    cursor: { drag: { x: false }, points: { show: false } },
    scales: {
      x: { time: false, range: [-0.5, bars.length - 0.5] },
      y: {
        range: (_, min, max) =>
          uPlot.rangeNum(Math.min(0, min), Math.max(0, max), 0.1, true),
      },
    },
    series: [{ label: "bar", value: (_, i) => bars[i] ?? "--" }, {
      label: series[0],
      fill: seriesColour(0),
      paths: uPlot.paths.bars!({ size: [0.7, 96] }),
      points: { show: false },
    }],
    axes: [
      {
        ...axis(),
        grid: { show: false },
        incrs: [1, 2, 5, 10, 20],
        values: names,
      },
      valueAxis(),
    ],
  };
}

function axis(): uPlot.Axis {
  const line = { stroke: colour("line"), width: 1 };
  return { stroke: colour("muted"), font: FONT, grid: line, ticks: line };
}

function valueAxis(): uPlot.Axis {
  const size: uPlot.Axis.Size = (_, labels) =>
    24 +
    CHARACTER_PX * Math.max(2, ...(labels ?? []).map((text) => text.length));
  return { ...axis(), size };
}
