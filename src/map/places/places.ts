// The geocoder. docs/geocoding.md has its rules.
import type { Sections } from "../layer.ts";
import type { Kind } from "./feature.ts";
import { Around } from "./plane.ts";
import { Reverse } from "./reverse.ts";
import { Search } from "./search.ts";
import { type Place, Table } from "./table.ts";

export type { Place };

export class Places {
  readonly #table: Table;
  readonly #search: Search;
  readonly #reverse: Reverse;

  constructor(sections: Sections) {
    this.#table = new Table(sections);
    this.#search = new Search(sections, this.#table);
    this.#reverse = new Reverse(sections, this.#table);
  }

  /** At most 100, best first. */
  search(kind: Kind, term: string): Place[] {
    return this.#search.rows(kind, term).map((row) => this.#table.place(row));
  }

  /** What is at a point given in degrees. Its shape is always a point. */
  nearest(lon: number, lat: number): Place | undefined {
    if (!(Math.abs(lon) <= 180 && Math.abs(lat) <= 90)) return undefined;
    return this.#reverse.nearest(new Around(lon * 1e7, lat * 1e7));
  }
}
