// Where every node lies, in 12 bytes a node. Nodes whose ids share their upper
// bits are on one shelf, which keeps the lower 32 in order.
import { MISSING, type OsmWay } from "../layer.ts";

const SHELF_IDS = 2 ** 32;
const shelfOf = (id: number) => Math.floor(id / SHELF_IDS);

class Shelf {
  #ids: Uint32Array;
  #coordinates: Int32Array;
  #count = 0;
  #sorted = true;
  #last = 0;

  constructor(capacity: number) {
    this.#ids = new Uint32Array(capacity);
    this.#coordinates = new Int32Array(2 * capacity);
  }

  add(id: number, lon: number, lat: number): void {
    const at = this.#count++;
    if (at > 0 && id < this.#ids[at - 1]!) this.#sorted = false;
    this.#ids[at] = id;
    this.#coordinates[2 * at] = lon;
    this.#coordinates[2 * at + 1] = lat;
  }

  copy(id: number, to: Int32Array, at: number): void {
    if (!this.#sorted) this.#sort();
    const ids = this.#ids;
    // The nodes of a way were often made one after the other.
    let low = this.#last + 1;
    if (ids[low] !== id) {
      low = 0;
      for (let high = ids.length; low < high;) {
        const middle = (low + high) >>> 1;
        if (ids[middle]! < id) low = middle + 1;
        else high = middle;
      }
      if (ids[low] !== id) return;
    }
    this.#last = low;
    to[at] = this.#coordinates[2 * low]!;
    to[at + 1] = this.#coordinates[2 * low + 1]!;
  }

  #sort(): void {
    const ids = this.#ids;
    const pairs = new BigInt64Array(this.#coordinates.buffer);
    const order = ids.map((_, i) => i).sort((a, b) => ids[a]! - ids[b]!);
    this.#ids = order.map((from) => ids[from]!);
    const moved = pairs.map((_, i) => pairs[order[i]!]!);
    this.#coordinates = new Int32Array(moved.buffer);
    this.#sorted = true;
  }
}

/** Is told every id, then every node, and can then locate ways. */
export class NodeStore {
  readonly #expected = new Map<number, number>();
  readonly #shelves = new Map<number, Shelf>();

  /** Counting first lets each shelf be made at its final size. */
  expect(ids: readonly number[]): void {
    for (const id of ids) {
      const shelf = shelfOf(id);
      this.#expected.set(shelf, (this.#expected.get(shelf) ?? 0) + 1);
    }
  }

  add(id: number, lon: number, lat: number): void {
    const number = shelfOf(id);
    let shelf = this.#shelves.get(number);
    if (!shelf) {
      shelf = new Shelf(this.#expected.get(number) ?? 0);
      this.#shelves.set(number, shelf);
    }
    shelf.add(id >>> 0, lon, lat);
  }

  /** Fills in the coordinates that the way lacks. */
  locate({ nodes, coordinates }: OsmWay): void {
    for (let i = 0; i < nodes.length; i++) {
      if (coordinates[2 * i] !== MISSING) continue;
      const id = nodes[i]!;
      this.#shelves.get(shelfOf(id))?.copy(id >>> 0, coordinates, 2 * i);
    }
  }
}
