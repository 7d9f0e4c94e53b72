import type { Result, Row } from "../api.ts";
import { fill, h } from "../dom.ts";
import { cellText, isNumeric, type Pane, shortened } from "./cells.ts";

const ROW_PX = 30;
// Browsers cap an element's height. Past this, a pixel stands for more.
const TALLEST_PX = 8_000_000;
const SPARE_ROWS = 4;
const SAMPLED_ROWS = 500;
const WIDEST_CHARACTERS = 48;
const LONGEST_TOOLTIP = 2000;

/** Rows and columns. Only the rows in view are in the page. */
export class Grid implements Pane {
  readonly #head = h("div", { className: "row head", role: "row" });
  readonly #rows = h("div", { className: "rows", role: "rowgroup" });
  readonly #track = h("div", "track", this.#rows);
  readonly element: HTMLElement = h(
    "div",
    {
      className: "grid",
      role: "table",
      ariaLabel: "Rows",
      tabIndex: 0,
      onscroll: () => this.#paint(),
    },
    this.#head,
    this.#track,
  );
  #result: Result = { columns: [], rows: [] };
  #classes: string[] = [];
  /** The position of the first row that is in the page. */
  #first = 0;

  constructor() {
    new ResizeObserver(() => this.#paint()).observe(this.element);
  }

  draw(result: Result, isRefresh: boolean): void {
    const { columns, rows } = this.#result = result;
    this.#classes = columns.map((column) => isNumeric(column) ? "number" : "");
    const headers = columns.map(({ name, type }, i) =>
      h(
        "div",
        { role: "columnheader", className: this.#classes[i], title: name },
        name,
        h("small", {}, type),
      )
    );
    const corner = h("div", { role: "columnheader", className: "index" }, "#");
    fill(this.#head, corner, ...headers);
    this.element.style.setProperty("--columns", widthsOf(result));
    this.element.ariaRowCount = String(rows.length + 1);
    const height = Math.min(rows.length * ROW_PX, TALLEST_PX);
    this.#track.style.height = `${height}px`;
    fill(this.#rows);
    if (!isRefresh) this.element.scrollTo(0, 0);
    this.#paint();
  }

  #paint(): void {
    const { rows } = this.#result;
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const unseen = Math.max(0, rows.length * ROW_PX - TALLEST_PX);
    const skipped = unseen * scrollTop / (scrollHeight - clientHeight || 1);
    const top = scrollTop + skipped;
    const first = Math.max(0, Math.floor(top / ROW_PX) - SPARE_ROWS);
    const end = Math.ceil((top + clientHeight) / ROW_PX) + SPARE_ROWS;
    this.#rows.style.transform = `translateY(${first * ROW_PX - skipped}px)`;
    this.#showRows(first, Math.min(end, rows.length));
  }

  /** Rows that stay in view are left alone, with any text selected in them. */
  #showRows(first: number, end: number): void {
    const before = this.#first;
    const present = [...this.#rows.children];
    present.forEach((row, i) => {
      if (before + i < first || before + i >= end) row.remove();
    });
    const made = (from: number, to: number): HTMLElement[] =>
      this.#result.rows.slice(from, to).map((row, i) =>
        this.#row(row, from + i + 1)
      );
    this.#rows.prepend(...made(first, Math.min(end, before)));
    this.#rows.append(...made(Math.max(first, before + present.length), end));
    this.#first = first;
  }

  #row(row: Row, number: number): HTMLElement {
    const cells = row.map((cell, i) => {
      const text = shortened(cellText(cell), LONGEST_TOOLTIP);
      const className = `${this.#classes[i]} ${cell === null ? "null" : ""}`;
      return h("div", { role: "cell", className, title: text }, text);
    });
    return h(
      "div",
      { className: "row", role: "row", ariaRowIndex: String(number + 1) },
      h("div", { role: "rowheader", className: "index" }, String(number)),
      ...cells,
    );
  }
}

function widthsOf({ columns, rows }: Result): string {
  const stride = Math.ceil(rows.length / SAMPLED_ROWS);
  const sample = rows.filter((_, i) => (rows.length - 1 - i) % stride === 0);
  const lengths = columns.map(({ name, type }, i) =>
    Math.max(
      name.length + type.length + 1,
      ...sample.map((row) => cellText(row[i]).length),
    )
  );
  return [String(rows.length).length, ...lengths]
    .map((length) => `${Math.min(length, WIDEST_CHARACTERS) + 4}ch`).join(" ");
}
