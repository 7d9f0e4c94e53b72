// Collects a SELECT's window calls.
import type {
  AggregateFunction,
  WindowFunction,
} from "../../functions/declaration.ts";
import type * as sql from "../../sql/syntax.ts";
import { type DataType, familyOf } from "../../types/data_type.ts";
import { quoted } from "../../types/error.ts";
import { checkComparable } from "../../types/order.ts";
import { didYouMean } from "../../types/suggest.ts";
import type { Int64 } from "../../types/value.ts";
import { aggregateCall, resolve } from "../calls.ts";
import { coerce } from "../coercion.ts";
import { referencesOf } from "../dependencies.ts";
import { isSame, reference, TRUE } from "../expressions.ts";
import type {
  Expression,
  Frame,
  FrameEdge,
  Plan,
  SortKey,
  Window,
  WindowCall,
} from "../plan.ts";
import { mapExpressions } from "../plans.ts";
import { checkCount, type Context } from "./binder.ts";
import { bindCondition, bindConstant } from "./expressions.ts";
import { findFunction } from "./functions.ts";
import { bindSortKeys } from "./grouping.ts";
import { invalidQuery, isNamed } from "./scope.ts";

export const DEFAULT_FRAME: Frame = {
  unit: "range",
  start: { side: "preceding" },
  end: { side: "current" },
};

type Arrangement = Pick<Window, "partitionBy" | "orderBy">;

function isSameArrangement(a: Arrangement, b: Arrangement): boolean {
  return a.partitionBy.length === b.partitionBy.length &&
    a.orderBy.length === b.orderBy.length &&
    a.partitionBy.every((key, i) => isSame(key, b.partitionBy[i]!)) &&
    a.orderBy.every((key, i) => {
      const other = b.orderBy[i]!;
      return key.descending === other.descending &&
        key.nullsFirst === other.nullsFirst &&
        isSame(key.expression, other.expression);
    });
}

export class Windows {
  /** Calls that arrange the rows alike share one sort. */
  readonly #passes: (Arrangement & { calls: WindowCall[] })[] = [];
  readonly #ids: number[] = [];

  constructor(
    private readonly named: sql.Select["windows"],
    private readonly context: Context,
  ) {}

  addCall(node: sql.Expression & sql.Call): Expression {
    const { offset } = node;
    const { binder } = this.context;
    const bind = (arg: sql.Expression): Expression =>
      binder.expression(arg, this.context);
    if (node.distinct || node.orderBy) {
      const reason = "a window call cannot have DISTINCT or its own ORDER BY";
      throw invalidQuery(reason, offset);
    }
    const window = this.#expand(node.over!, this.named);
    const orderBy = bindSortKeys(window.orderBy, bind);
    const frame = this.#bindFrame(window, orderBy);
    const arrangement = { partitionBy: window.partitionBy.map(bind), orderBy };
    for (const key of arrangement.partitionBy) {
      checkComparable(key, "partition by");
    }
    const method = this.#bindMethod(node, node.args.map(bind));
    const filter = node.filter
      ? bindCondition(node.filter, { ...this.context, clause: "FILTER" })
      : TRUE;
    const variable = binder.variable(node.name.toUpperCase(), method.type);
    let pass = this.#passes.find((p) => isSameArrangement(p, arrangement));
    if (!pass) this.#passes.push(pass = { ...arrangement, calls: [] });
    pass.calls.push({ ...method, ...variable, filter, frame, offset });
    this.#ids.push(variable.id);
    checkCount("window calls", this.#ids, offset);
    return reference(variable, offset);
  }

  readsWindow(expression: Expression): boolean {
    const read = referencesOf(expression);
    return this.#ids.some((id) => read.has(id));
  }

  /** Computes the calls over `input`, whose columns `adapt` translates to. */
  plan(input: Plan, adapt: (expression: Expression) => Expression): Plan {
    return this.#passes.reduce(
      (input, pass) =>
        mapExpressions({ kind: "window", input, ...pass }, adapt),
      input,
    );
  }

  #bindMethod(
    node: sql.Expression & sql.Call,
    operands: Expression[],
  ): Pick<WindowCall, "args" | "type" | "signature" | "method"> {
    const { offset } = node;
    const place = { offset, now: this.context.binder.environment.now };
    const declaration = findFunction(node.name, offset) as
      | AggregateFunction
      | WindowFunction;
    if (declaration.kind === "aggregate") {
      const call = aggregateCall(declaration, operands, place);
      const { args, type, signature, create, acceptsNull } = call;
      return { args, type, signature, method: { create, acceptsNull } };
    }
    if (node.filter) throw invalidQuery("only an aggregate has FILTER", offset);
    const { implementation, ...call } = resolve(declaration, operands, place);
    const { ignoresNulls = false } = node;
    return { ...call, method: { body: implementation, ignoresNulls } };
  }

  // A named window can extend only those before it, so none extends itself.
  #expand(window: sql.Window, named: sql.Select["windows"]): sql.Window {
    if (!window.base) return window;
    const { text, offset } = window.base;
    const index = named.findIndex(({ name }) => isNamed(name.text, text));
    if (index < 0) {
      const hint = didYouMean(text, named.map(({ name }) => name.text));
      throw invalidQuery(`unknown window ${quoted(text)}`, offset, hint);
    }
    const base = this.#expand(named[index]!.window, named.slice(0, index));
    const overrides = window.partitionBy.length > 0 ||
      (window.orderBy.length > 0 && base.orderBy.length > 0);
    if (overrides) {
      const reason = `cannot rearrange the rows of window ${quoted(text)}`;
      throw invalidQuery(reason, offset);
    }
    return {
      offset: window.offset,
      partitionBy: base.partitionBy,
      orderBy: [...base.orderBy, ...window.orderBy],
      frame: window.frame ?? base.frame,
    };
  }

  /** Widens an `epoch` key in `orderBy`, since distances are microseconds. */
  #bindFrame({ frame, offset }: sql.Window, orderBy: SortKey[]): Frame {
    if (!frame) return DEFAULT_FRAME;
    const edge = ({ side, distance }: sql.FrameBound): FrameEdge => {
      if (!distance) return { side };
      const type = frame.unit === "rows"
        ? "i64"
        : distanceType(orderBy, offset);
      const { binder } = this.context;
      const value = bindConstant(binder, distance, type, "a frame's distance");
      if (value !== null && (value as Int64) >= 0) {
        return { side, distance: value as Int64 };
      }
      const reason = "a frame's distance must not be negative or NULL";
      throw invalidQuery(reason, distance.offset);
    };
    const start = edge(frame.start), end = edge(frame.end);
    const sides = ["preceding", "current", "following"];
    const isBackwards = sides.indexOf(start.side) > sides.indexOf(end.side) ||
      (start.side === "following" && start.distance === undefined) ||
      (end.side === "preceding" && end.distance === undefined);
    if (isBackwards) {
      throw invalidQuery("this frame ends before it starts", offset);
    }
    return { unit: frame.unit, start, end };
  }
}

function distanceType(orderBy: SortKey[], offset: number): DataType {
  const [key] = orderBy;
  const family = key && orderBy.length === 1 && familyOf(key.expression.type);
  if (family === "instant") {
    orderBy[0] = { ...key!, expression: coerce(key!.expression, "ts") };
  }
  if (family === "instant" || family === "period") return "tp";
  if (family === "integer") return "i64";
  if (family === "float") return "f64";
  const reason = "RANGE with a distance needs ORDER BY one number or time";
  throw invalidQuery(reason, offset);
}
