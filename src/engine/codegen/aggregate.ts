// GROUP BY: the loop finds each row's group and feeds the accumulators.
import { isTrue } from "../../planner/expressions.ts";
import type { Aggregate, AggregateCall } from "../../planner/plan.ts";
import { outputOf } from "../../planner/plans.ts";
import { Groups } from "../operators/groups.ts";
import type { Outer, Source, Stream } from "../stream.ts";
import { anyNull, holds, orNull, writeRow } from "./cells.ts";
import { evaluate } from "./expressions.ts";
import { joined, type Js, js } from "./js.ts";
import { type KeyColumn, keyId, keyTables } from "./keys.ts";
import type { Compiler, Pipeline } from "./pipeline.ts";
import { inOrder } from "./sinks.ts";

export function aggregateSource(compiler: Compiler, plan: Aggregate): Source {
  const pipeline = compiler.pipeline(plan.input);
  const { code, memory } = pipeline;
  const groups = pipeline.state(() => new Groups(plan, memory));
  const keys = keysOf(pipeline, plan.groups);
  const group = addedId(pipeline, keys);
  if (keys.length > 0) {
    code.block(js`if (${group} === ${groups.name}.count)`, () => {
      code.line(js`${groups.name}.open();`);
      const types = keys.map(({ type }) => type);
      writeRow(code, js`${groups.name}.keys`, types, keys.map((k) => k.cell));
    });
  }
  plan.calls.forEach((call, i) => {
    const accumulator = code.hoist(js`${groups.name}.accumulators[${i}]`);
    feed(pipeline, call, accumulator, keys.length > 0 ? group : undefined);
  });
  return {
    columns: inOrder(outputOf(plan)),
    *read(outer: Outer): Stream {
      yield* pipeline.run(outer);
      yield yield* groups.value.results(compiler.budget);
      memory.release();
    },
  };
}

/** Grouping with no aggregates need not wait: a row goes on if it is new. */
export function addDistinct(pipeline: Pipeline, { groups }: Aggregate): void {
  const keys = keysOf(pipeline, groups);
  pipeline.code.line(js`if (${isRepeat(pipeline, keys)}) continue;`);
  groups.forEach(({ id }, i) => pipeline.cells.set(id, keys[i]!.cell));
}

function keysOf(pipeline: Pipeline, groups: Aggregate["groups"]): KeyColumn[] {
  return groups.map(({ type, expression }) => ({
    type,
    cell: evaluate(pipeline, expression),
  }));
}

/** Whether the key has come by before. */
function isRepeat(pipeline: Pipeline, keys: readonly KeyColumn[]): Js {
  const seen = pipeline.state(() => ({ count: 0 })).name;
  const { code } = pipeline;
  const isKnown = code.declare(js`${addedId(pipeline, keys)} < ${seen}.count`);
  code.line(js`if (!${isKnown}) ${seen}.count++;`);
  return isKnown;
}

function addedId(pipeline: Pipeline, keys: readonly KeyColumn[]): Js {
  const tables = pipeline.state(() => keyTables(keys.length, pipeline.memory));
  return keyId(pipeline, tables.name, keys, "add");
}

function feed(
  pipeline: Pipeline,
  call: AggregateCall,
  accumulator: Js,
  group: Js | undefined,
): void {
  const { code } = pipeline;
  const done = code.name();
  const skipIf = (test: Js): void => code.line(js`if (${test}) break ${done};`);
  code.specialise(call.signature + call.orderBy.length);
  code.block(js`${done}:`, () => {
    if (!isTrue(call.filter)) {
      skipIf(js`!${holds(evaluate(pipeline, call.filter))}`);
    }
    const cells = call.args.map((arg) => evaluate(pipeline, arg));
    const isNull = call.acceptsNull ? undefined : anyNull(cells);
    if (isNull) skipIf(isNull);
    const args = isNull
      ? cells.map((c) => ({ ...c, isNull: undefined }))
      : cells;
    if (call.distinct) {
      const keys = args.map((cell, i) => ({ type: call.args[i]!.type, cell }));
      if (group) keys.push({ type: "i32", cell: { value: group } });
      skipIf(isRepeat(pipeline, keys));
    }
    const order = call.orderBy.map((key) => evaluate(pipeline, key.expression));
    const values = [group ?? js`0`, ...[...args, ...order].map(orNull)];
    code.blame(call.offset);
    code.line(js`${accumulator}.add(${joined(values)});`);
  });
}
