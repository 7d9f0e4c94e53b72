// Table functions.
import type { Generate } from "../../planner/plan.ts";
import { ONE_ROW } from "../../planner/plans.ts";
import { MsqlError } from "../../types/error.ts";
import type { Value } from "../../types/value.ts";
import { orNull } from "../codegen/cells.ts";
import { evaluate } from "../codegen/expressions.ts";
import { joined, js } from "../codegen/js.ts";
import type { Compiler } from "../codegen/pipeline.ts";
import type { Outer, Source, Stream } from "../stream.ts";

export function generateSource(compiler: Compiler, plan: Generate): Source {
  // Under APPLY this runs for every row, so the arguments pass through no batch.
  const pipeline = compiler.pipeline(ONE_ROW);
  const cells = plan.args.map((arg) => orNull(evaluate(pipeline, arg)));
  const args = pipeline.state((): Value[] => []);
  pipeline.code.line(js`${args.name}.push(${joined(cells)});`);
  return {
    columns: plan.columns,
    *read(outer: Outer): Stream {
      yield* pipeline.run(outer);
      if (!plan.acceptsNull && args.value.includes(null)) return;
      try {
        yield* plan.body(...args.value);
      } catch (error) {
        throw error instanceof MsqlError ? error.at(plan.offset) : error;
      }
    },
  };
}
