// Work that a subquery need not repeat for every outer row.
import type { References } from "../../planner/dependencies.ts";
import type { Outer, Work } from "../stream.ts";

/** Does the work again only when an outer value that it reads has changed. */
export function reused<Result>(
  reads: References,
  work: (outer: Outer) => Work<Result>,
): (outer: Outer) => Work<Result> {
  const ids = [...reads.keys()];
  let last: { outer: Outer; result: Result } | undefined;
  return function* (outer) {
    if (
      !last || ids.some((id) => !Object.is(outer.get(id), last!.outer.get(id)))
    ) {
      last = { outer, result: yield* work(outer) };
    }
    return last.result;
  };
}
