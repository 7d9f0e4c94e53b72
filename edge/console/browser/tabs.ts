import { button, h } from "./dom.ts";

/** A row of tabs, worked by click or by the arrow keys. */
export class Tabs<Name extends string> {
  readonly element: HTMLElement;
  readonly #tabs = new Map<Name, HTMLButtonElement>();

  constructor(label: string, names: Name[], onChoose: (name: Name) => void) {
    for (const name of names) {
      const tab = button(name, () => onChoose(name));
      tab.role = "tab";
      this.#tabs.set(name, tab);
    }
    this.element = h("div", {
      className: "tabs",
      role: "tablist",
      ariaLabel: label,
      onkeydown: (event) => this.#step(event),
    }, ...this.#tabs.values());
  }

  mark(chosen: Name): void {
    for (const [name, tab] of this.#tabs) {
      tab.ariaSelected = String(name === chosen);
      tab.tabIndex = name === chosen ? 0 : -1;
    }
  }

  #step({ key, target }: KeyboardEvent): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    const tabs = [...this.#tabs.values()];
    const at = tabs.indexOf(target as HTMLButtonElement);
    const next = tabs.at((at + step) % tabs.length)!;
    next.focus();
    next.click();
  }
}
