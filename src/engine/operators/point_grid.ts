// A stream of points asks a tree of boxes much the same question again and again.
// This keeps the answer for each cell of a grid that a point has fallen in.
import type Flatbush from "flatbush";

const SIDE = 128;
const MOST_BOXES = 12;

/** More than rounding can move a point, in cells. */
const MARGIN = 0.01;

const UNSEEN = 0;
const CROWDED = -1;
const END = -1;

export class PointGrid {
  /** Where each cell's items start in `#items`. */
  readonly #cells = new Int32Array((SIDE + 1) ** 2);
  readonly #items: number[] = [END];
  readonly #boxes: Float64Array;
  readonly #width: number;
  readonly #height: number;

  constructor(private readonly tree: Flatbush) {
    this.#boxes = new Float64Array(4 * tree.numItems);
    this.#width = (tree.maxX - tree.minX) / SIDE || 1;
    this.#height = (tree.maxY - tree.minY) / SIDE || 1;
  }

  /** Like the tree's own `collides`, for a point. */
  collides(x: number, y: number, stops: (item: number) => boolean): boolean {
    const { tree } = this, items = this.#items, boxes = this.#boxes;
    if (x < tree.minX || x > tree.maxX || y < tree.minY || y > tree.maxY) {
      return false;
    }
    const column = (x - tree.minX) / this.#width | 0;
    const row = (y - tree.minY) / this.#height | 0;
    const cell = row * (SIDE + 1) + column;
    if (this.#cells[cell] === UNSEEN) {
      this.#cells[cell] = this.#list(column, row);
    }
    const start = this.#cells[cell]!;
    if (start === CROWDED) return tree.collides(x, y, x, y, stops);
    for (let i = start; items[i] !== END; i++) {
      const at = 4 * items[i]!;
      // One branch, since each of the four would be hard to predict.
      const holds = +(x >= boxes[at]!) & +(y >= boxes[at + 1]!) &
        +(x <= boxes[at + 2]!) & +(y <= boxes[at + 3]!);
      if (holds && stops(items[i]!)) return true;
    }
    return false;
  }

  #list(column: number, row: number): number {
    const { tree } = this, items = this.#items, start = items.length;
    const isCrowded = tree.collides(
      tree.minX + (column - MARGIN) * this.#width,
      tree.minY + (row - MARGIN) * this.#height,
      tree.minX + (column + 1 + MARGIN) * this.#width,
      tree.minY + (row + 1 + MARGIN) * this.#height,
      (item, ...bounds) => {
        this.#boxes.set(bounds, 4 * item);
        return items.push(item) - start > MOST_BOXES;
      },
    );
    if (isCrowded) items.length = start;
    else items.push(END);
    return isCrowded ? CROWDED : start;
  }
}
