// Table functions.
import { define } from "../../planner/expressions.ts";
import type { Generate } from "../../planner/plan.ts";
import { ONE_ROW, project } from "../../planner/plans.ts";
import { MsqlError } from "../../types/error.ts";
import { valueAt } from "../../types/vector.ts";
import type { Compiler } from "../codegen/pipeline.ts";
import { isPause, type Outer, type Source, type Stream } from "../stream.ts";

export function generateSource(compiler: Compiler, plan: Generate): Source {
  // The binder's ids are positive, so these meet none of them.
  const definitions = plan.args.map((arg, i) =>
    define({ id: -1 - i, type: arg.type, name: "argument" }, arg)
  );
  const args = compiler.source(project(ONE_ROW, definitions));
  return {
    columns: plan.columns,
    *read(outer: Outer): Stream {
      for (const item of args.read(outer)) {
        if (isPause(item)) {
          yield item;
          continue;
        }
        const values = args.columns.map(({ type, index }) =>
          valueAt(type, item.vectors[index]!, 0)
        );
        if (!plan.acceptsNull && values.includes(null)) continue;
        try {
          yield* plan.body(...values);
        } catch (error) {
          throw error instanceof MsqlError ? error.at(plan.offset) : error;
        }
      }
    },
  };
}
