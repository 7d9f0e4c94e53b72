// The engine is synchronous generators. They run at full speed while data is
// cached, and yield a promise to whoever drives them when they must wait.
import type { SourceColumn } from "../planner/plan.ts";
import type { Value } from "../types/value.ts";
import type { Batch } from "../types/vector.ts";

/** A promise to await before going on; or `undefined`, a mere chance to flush. */
export type Pause = Promise<void> | undefined;

export type Work<Result = void> = Generator<Pause, Result, void>;

export type Stream = Iterable<Batch | Pause>;

export function isPause(item: Batch | Pause): item is Pause {
  return item === undefined || item instanceof Promise;
}

/** For one run of a subquery, the values it reads from the row outside, by id. */
export type Outer = ReadonlyMap<number, Value>;

export const NO_OUTER: Outer = new Map();

/** Where a pipeline's rows come from. It can be read many times, in turn. */
export interface Source {
  /** `index` is the column's place in each batch. */
  readonly columns: readonly (SourceColumn & { nullable?: boolean })[];
  /** Its dictionaries are short, so work on their entries is worth keeping. */
  readonly repeats?: boolean;
  /** Each batch has one more vector, which lists the rows to read. */
  readonly selected?: boolean;
  read(outer: Outer): Stream;
}
