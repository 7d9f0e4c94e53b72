// A join's spatial index narrows its candidates. The condition still tests each.
import type { MemoryAccount } from "../../functions/declaration.ts";
import { canFail } from "../../planner/dependencies.ts";
import type { Nearness } from "../../planner/plan.ts";
import { spatialTraits, type SpatialType } from "../../types/data_type.ts";
import { MsqlError } from "../../types/error.ts";
import type { JoinTable } from "../operators/join_table.ts";
import {
  INDEX_BYTES_A_ROW,
  spatialIndex,
  UNKNOWN_DISTANCE,
} from "../operators/spatial_index.ts";
import type { Work } from "../stream.ts";
import { boxed, type Cell, orNull } from "./cells.ts";
import { evaluate } from "./expressions.ts";
import { type Js, js } from "./js.ts";
import type { Pipeline } from "./pipeline.ts";

/**
 * One side's geometry and distance. A row for which they fail is a candidate for
 * every other, since an earlier test of the condition may be its guard.
 */
export function nearCells(pipeline: Pipeline, side: Nearness["left"]): Cell[] {
  if (!side.some(canFail)) return side.map((one) => evaluate(pipeline, one));
  const { code } = pipeline;
  const values = side.map(() => code.variable(js`null`));
  code.block(js`try`, () => {
    side.forEach((one, i) => {
      code.line(js`${values[i]!} = ${orNull(evaluate(pipeline, one))};`);
    });
  });
  code.block(js`catch (error)`, () => {
    const expected = js`error instanceof ${code.constant(MsqlError)}`;
    code.line(js`if (!(${expected})) throw error;`);
    code.line(js`${values[1]!} = ${code.constant(UNKNOWN_DISTANCE)};`);
  });
  return values.map(boxed);
}

/** The table's geometries are in `column`, and their distances in the next. */
export function* indexed(
  table: JoinTable,
  { right: [{ type }] }: Nearness,
  column: number,
  memory: MemoryAccount,
): Work<JoinTable> {
  const { length, vectors } = table.batch;
  memory.charge(length * INDEX_BYTES_A_ROW);
  const index = yield* spatialIndex(
    spatialTraits(type as SpatialType).isGeography,
    vectors[column]!,
    vectors[column + 1]!,
    length - 1,
  );
  return { ...table, index };
}

/** Of the rows `from` up to `to`, those that may be near the row at hand. */
export function nearRows(
  pipeline: Pipeline,
  { left }: Nearness,
  table: Js,
  { from, to }: { from: Js; to: Js },
): { from: Js; to: Js; rowAt: (at: Js) => Js } {
  const { code } = pipeline;
  const index = code.hoist(js`${table}.index`);
  const found = code.hoist(js`${index}.found`);
  const [geometry, distance] = nearCells(pipeline, left).map(orNull);
  const count = code.declare(
    js`${index}.search(${geometry!}, ${distance!}, ${from}, ${to})`,
  );
  return { from: js`0`, to: count, rowAt: (at) => js`${found}[${at}]` };
}
