import type { Section } from "../layer.ts";

/** A typed array that grows at its end. */
export class List<Items extends Section> {
  length = 0;
  #items: Items;
  readonly #Array: new (length: number) => Items;

  constructor(Array: new (length: number) => Items) {
    this.#Array = Array;
    this.#items = new Array(64);
  }

  push(item: number): void {
    if (this.length === this.#items.length) {
      const larger = new this.#Array(2 * this.length);
      larger.set(this.#items);
      this.#items = larger;
    }
    this.#items[this.length++] = item;
  }

  /** A view of the items so far. */
  view(): Items {
    return this.#items.subarray(0, this.length) as Items;
  }
}
