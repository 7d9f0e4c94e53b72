import type { Table } from "./api.ts";
import { button, emptyState, fill, h } from "./dom.ts";
import { counted, errorNotice, sizeText } from "./wording.ts";

const FILTER_FROM = 8;

/** The tables and views, each of which opens to its columns. */
export class TableBrowser {
  readonly element: HTMLElement;
  readonly #list = h("div", "table-list");
  readonly #opened = new Set<string>();
  readonly #filter = h("input", {
    type: "search",
    placeholder: "Filter",
    ariaLabel: "Filter the tables",
    hidden: true,
    oninput: () => this.show(this.#tables),
  });
  #tables: readonly Table[] = [];

  constructor(
    private readonly preview: (table: string) => void,
    refresh: () => void,
  ) {
    const head = h(
      "div",
      "card-head",
      h("h2", {}, "Tables"),
      h("span", "spacer"),
      button("Refresh", refresh, "quiet"),
    );
    this.element = h("div", "tables", head, this.#filter, this.#list);
  }

  show(tables: readonly Table[]): void {
    this.#tables = tables;
    const wanted = this.#filter.value.toLowerCase();
    this.#filter.hidden = tables.length < FILTER_FROM && !wanted;
    const items = tables
      .filter(({ name }) => name.toLowerCase().includes(wanted))
      .map((table) => this.#item(table));
    if (items.length > 0) return fill(this.#list, ...items);
    fill(
      this.#list,
      wanted
        ? emptyState("No match", "No table has that in its name.")
        : emptyState("No tables yet", "Import a file, or run CREATE TABLE."),
    );
  }

  showError(error: unknown): void {
    fill(this.#list, errorNotice(error));
  }

  #item({ name, kind, columns, rows, bytes }: Table): HTMLElement {
    const isStored = kind !== "view" && typeof rows === "number";
    const lines = columns.map(({ name, type, nullable }) =>
      h(
        "li",
        {},
        h("span", { className: "name", title: name }, name),
        h("span", "muted", nullable ? type : `${type} not null`),
      )
    );
    const ontoggle = (): void =>
      void this.#opened[item.open ? "add" : "delete"](name);
    const item = h(
      "details",
      { open: this.#opened.has(name), ontoggle },
      h(
        "summary",
        {},
        h("span", { className: "name", title: name }, name),
        h("span", "muted", isStored ? counted(rows, "row") : kind),
      ),
      h("ul", {}, ...lines),
      h(
        "div",
        "table-foot",
        button("Show rows", () => this.preview(name)),
        isStored && h("span", "muted", sizeText(bytes ?? 0)),
      ),
    );
    return item;
  }
}
