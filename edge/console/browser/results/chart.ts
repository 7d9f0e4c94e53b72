import uPlot from "uplot";
import type { Result } from "../api.ts";
import { fill, h } from "../dom.ts";
import { theme } from "../theme.ts";
import type { Pane } from "./cells.ts";
import { chartData, chartShapeOf } from "./chart_data.ts";
import { barOptions, lineOptions } from "./chart_options.ts";

/** One numeric column, over time or by category. */
export class Chart implements Pane {
  readonly #measure = h("select", { onchange: () => this.#plot() });
  readonly #note = h("span", "muted");
  readonly #legend = h("div", "chart-legend");
  readonly #area = h("div", { className: "chart-area", role: "img" });
  readonly element = h(
    "div",
    "chart",
    h(
      "div",
      "chart-bar",
      h("label", "check", "Value", this.#measure),
      this.#note,
    ),
    this.#area,
    this.#legend,
  );
  #result: Result | undefined;
  #chart: uPlot | undefined;

  constructor() {
    new ResizeObserver(() => this.#chart?.setSize(this.#size()))
      .observe(this.#area);
    theme.addEventListener("change", () => this.#plot());
  }

  draw(result: Result, isRefresh: boolean): void {
    const options = chartShapeOf(result)!.measures
      .map((i) => new Option(result.columns[i]!.name, String(i)));
    const isAlike = isRefresh &&
      JSON.stringify(result.columns) === JSON.stringify(this.#result?.columns);
    if (!isAlike) fill(this.#measure, ...options);
    this.#result = result;
    this.#plot(isAlike);
  }

  #size(): { width: number; height: number } {
    return { width: this.#area.clientWidth, height: this.#area.clientHeight };
  }

  #plot(keepsZoom = true): void {
    if (!this.#result || !this.element.isConnected) return;
    const measure = Number(this.#measure.value);
    const chart = chartData(this.#result, chartShapeOf(this.#result)!, measure);
    const advice = !chart.bars &&
      "Times are UTC. Drag to zoom, double-click to undo.";
    fill(this.#note, chart.note ? `Showing ${chart.note}.` : advice);
    this.#area.ariaLabel = `A chart of ${this.#result.columns[measure]!.name}`;
    // Measured while the old legend still takes its room.
    const size = this.#size();
    const zoom = keepsZoom && this.#chart && zoomOf(this.#chart);
    this.#chart?.destroy();
    this.#chart = new uPlot(
      {
        ...size,
        ...chart.bars ? barOptions(chart, chart.bars) : lineOptions(chart),
        padding: [12, 24, 0, 8],
        legend: { mount: (_, legend) => fill(this.#legend, legend) },
      },
      chart.data,
      this.#area,
    );
    if (zoom && !chart.bars) this.#chart.setScale("x", zoom);
  }
}

function zoomOf(
  { scales, data: [times] }: uPlot,
): { min: number; max: number } | false {
  const { min = -Infinity, max = Infinity } = scales.x!;
  return (min > times[0]! || max < times[times.length - 1]!) && { min, max };
}
