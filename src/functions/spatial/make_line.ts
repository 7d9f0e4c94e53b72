import { checkPointCount } from "../../types/geometry/checks.ts";
import {
  type Geometry,
  isEmpty,
  Point,
  type Shape,
} from "../../types/geometry/geometry.ts";
import { lineOf } from "../../types/geometry/make.ts";
import type { Value } from "../../types/value.ts";
import { accumulating } from "../aggregates/basic.ts";
import type {
  Accumulator,
  AggregateFunction,
  MemoryAccount,
  ScalarFunction,
} from "../declaration.ts";
import { like, signature } from "./signatures.ts";

/** A line that starts where the last one ended does not repeat that point. */
function extend(xy: number[], geometry: Geometry): void {
  if (isEmpty(geometry)) return;
  if (geometry instanceof Point) xy.push(geometry.x, geometry.y);
  else {
    const line = geometry.parts[0]![0]!;
    const joins = line[0] === xy.at(-2) && line[1] === xy.at(-1);
    for (let i = joins ? 2 : 0; i < line.length; i++) xy.push(line[i]!);
  }
  checkPointCount(xy.length / 2);
}

function lineThrough(...geometries: Geometry[]): Shape {
  const xy: number[] = [];
  for (const geometry of geometries) extend(xy, geometry);
  return lineOf(new Float64Array(xy));
}

/** An array of doubles keeps up to half as many spare. */
const COORDINATE_BYTES = 12;

class Tracks implements Accumulator {
  readonly #groups: (number[] | undefined)[] = [];

  constructor(private readonly memory: MemoryAccount) {}

  reserve(groups: number): void {
    this.memory.charge((groups - this.#groups.length) * 64);
    while (this.#groups.length < groups) this.#groups.push(undefined);
  }

  add(group: number, geometry: Value): void {
    const xy = this.#groups[group] ??= [], before = xy.length;
    extend(xy, geometry as Geometry);
    this.memory.charge((xy.length - before) * COORDINATE_BYTES);
  }

  clear(group: number): void {
    this.memory.charge(-(this.#groups[group]?.length ?? 0) * COORDINATE_BYTES);
    this.#groups[group] = undefined;
  }

  result(group: number): Value {
    const xy = this.#groups[group];
    return xy ? lineOf(new Float64Array(xy)) : null;
  }
}

const PIECES = ["point", "line", "gpoint", "gline"] as const;

const OF_ARGUMENTS: ScalarFunction = {
  kind: "scalar",
  name: "ST_MAKELINE",
  description: "The line through its arguments.",
  example: [
    "SELECT ST_MAKELINE(ST_POINT(0, 0), ST_POINT(3, 4))",
    "line 'LINESTRING (0 0, 3 4)'",
  ],
  signatures: PIECES.flatMap((first) =>
    [like(first, "point"), like(first, "line")].map((rest) => ({
      ...signature([first, rest], like(first, "line"), () => lineThrough),
      variadic: true,
    }))
  ),
};

export const ST_MAKELINE: AggregateFunction = {
  kind: "aggregate",
  name: "ST_MAKELINE",
  description: "The line through points or lines, in order.",
  notes: "With one argument it is an aggregate, whose order an `ORDER BY` in " +
    "the call fixes. With more, it joins those of one row. A line through a " +
    "single point has that point twice.",
  example: [
    "SELECT ST_MAKELINE(ST_POINT(x, 0) ORDER BY x) FROM (VALUES 2, 1) AS t(x)",
    "line 'LINESTRING (1 0, 2 0)'",
  ],
  signatures: PIECES.map((type) =>
    accumulating([type], like(type, "line"), (memory) => new Tracks(memory))
  ),
  withMoreArguments: OF_ARGUMENTS,
};
