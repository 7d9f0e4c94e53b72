// A stream of points asks a tree of boxes much the same question again and again.
// This keeps the answer for each cell of a grid that a point has fallen in.
import type Flatbush from "flatbush";

const SIDE = 128;
const MOST_BOXES = 12;

/** More than rounding can move a point, in cells. */
const MARGIN = 0.01;

export class PointGrid {
  /** Five numbers for each box: its bounds and its item. `null` if too many. */
  readonly #cells = new Map<number, number[] | null>();
  readonly #width: number;
  readonly #height: number;

  constructor(private readonly tree: Flatbush) {
    this.#width = (tree.maxX - tree.minX) / SIDE || 1;
    this.#height = (tree.maxY - tree.minY) / SIDE || 1;
  }

  /** Like the tree's own `collides`, for a point. */
  collides(x: number, y: number, stops: (item: number) => boolean): boolean {
    const { tree } = this;
    if (x < tree.minX || x > tree.maxX || y < tree.minY || y > tree.maxY) {
      return false;
    }
    const column = (x - tree.minX) / this.#width | 0;
    const row = (y - tree.minY) / this.#height | 0;
    const key = row * (SIDE + 1) + column;
    let boxes = this.#cells.get(key);
    if (boxes === undefined) {
      this.#cells.set(key, boxes = this.#boxesIn(column, row));
    }
    if (boxes === null) return tree.collides(x, y, x, y, stops);
    for (let i = 0; i < boxes.length; i += 5) {
      const holds = x >= boxes[i]! && y >= boxes[i + 1]! &&
        x <= boxes[i + 2]! && y <= boxes[i + 3]!;
      if (holds && stops(boxes[i + 4]! | 0)) return true;
    }
    return false;
  }

  #boxesIn(column: number, row: number): number[] | null {
    const { tree } = this, boxes: number[] = [];
    const isCrowded = tree.collides(
      tree.minX + (column - MARGIN) * this.#width,
      tree.minY + (row - MARGIN) * this.#height,
      tree.minX + (column + 1 + MARGIN) * this.#width,
      tree.minY + (row + 1 + MARGIN) * this.#height,
      (item, ...bounds) => boxes.push(...bounds, item) > 5 * MOST_BOXES,
    );
    return isCrowded ? null : boxes;
  }
}
