// Finds the rows of a join's right side whose boxes meet that of a left row.
import type Flatbush from "flatbush";
import type { Geometry } from "../../types/geometry/geometry.ts";
import { Reach } from "../../types/geometry/reach.ts";
import { valueAt, type Vector } from "../../types/vector.ts";
import type { Work } from "../stream.ts";
import { PointGrid } from "./point_grid.ts";

/** A box in the tree and in the grid, and its row. */
export const INDEX_BYTES_A_ROW = 88;

/** So few rows are tested sooner than they are searched. */
const FEW_ROWS = 4;

let Tree: typeof Flatbush | undefined;

/** A distance that stands for operands that failed, and may match any row. */
export const UNKNOWN_DISTANCE = -Infinity;

/** `length` rows are indexed; either vector's NULL matches nothing. */
export function* spatialIndex(
  isGeography: boolean,
  geometries: Vector,
  distances: Vector,
  length: number,
): Work<SpatialIndex> {
  if (!Tree) {
    yield import("flatbush").then((module) => void (Tree = module.default));
  }
  const box = new Reach(isGeography);
  const distanceAt = (row: number) =>
    valueAt("f64", distances, row) as number | null;
  const setBox = (row: number): boolean => {
    const geometry = valueAt("point", geometries, row) as Geometry | null;
    const distance = distanceAt(row);
    return geometry !== null && distance !== null &&
      box.set(geometry, distance);
  };
  const rows: number[] = [], unknown: number[] = [];
  for (let row = 0; row < length; row++) {
    if (distanceAt(row) === UNKNOWN_DISTANCE) unknown.push(row);
    else if (setBox(row)) rows.push(row);
  }
  const tree = rows.length > 0 ? new Tree!(rows.length, 8) : undefined;
  for (const row of rows) {
    setBox(row);
    tree!.add(box.minX, box.minY, box.maxX, box.maxY);
  }
  tree?.finish();
  return new SpatialIndex(box, tree, rows, unknown, new Int32Array(length));
}

export class SpatialIndex {
  #count = 0;
  #from = 0;
  #to = 0;
  #allowance = 0;
  #grid: PointGrid | undefined;

  constructor(
    private readonly box: Reach,
    private readonly tree: Flatbush | undefined,
    private readonly rows: readonly number[],
    private readonly unknown: readonly number[],
    /** What the last search found. */
    readonly found: Int32Array,
  ) {}

  /** Counts the rows in `from..to` that may be near, and lists them in order. */
  search(
    geometry: Geometry | null,
    distance: number | null,
    from: number,
    to: number,
  ): number {
    const { box, tree, found } = this;
    if (to - from <= FEW_ROWS || distance === UNKNOWN_DISTANCE) {
      return this.#all(from, to);
    }
    if (geometry === null || distance === null) return 0;
    this.#count = 0;
    this.#from = from;
    this.#to = to;
    this.#allowance = to - from;
    const isCrowded = tree && box.set(geometry, distance) &&
      this.#visitAll(tree);
    if (isCrowded) return this.#all(from, to);
    for (let i = 0; i < this.unknown.length; i++) this.#keep(this.unknown[i]!);
    sortFirst(found, this.#count);
    return this.#count;
  }

  #visitAll(tree: Flatbush): boolean {
    const { minX, minY, maxX, maxY } = this.box;
    return minX === maxX && minY === maxY
      ? (this.#grid ??= new PointGrid(tree)).collides(minX, minY, this.#visit)
      : tree.collides(minX, minY, maxX, maxY, this.#visit);
  }

  /** Stops a search that meets more rows of other keys than its own key has. */
  readonly #visit = (item: number): boolean => {
    this.#keep(this.rows[item]!);
    return --this.#allowance < 0;
  };

  #keep(row: number): void {
    if (row >= this.#from && row < this.#to) this.found[this.#count++] = row;
  }

  #all(from: number, to: number): number {
    for (let row = from; row < to; row++) this.found[row - from] = row;
    return Math.max(0, to - from);
  }
}

function sortFirst(rows: Int32Array, count: number): void {
  if (count > 16) return void rows.subarray(0, count).sort();
  for (let i = 1; i < count; i++) {
    const row = rows[i]!;
    let at = i;
    for (; at > 0 && rows[at - 1]! > row; at--) rows[at] = rows[at - 1]!;
    rows[at] = row;
  }
}
