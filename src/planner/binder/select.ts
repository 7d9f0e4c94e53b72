// One SELECT, clause by clause, in the order that they take effect.
import type * as sql from "../../sql/syntax.ts";
import { checkComparable } from "../../types/order.ts";
import { operation } from "../calls.ts";
import { isOpen } from "../coercion.ts";
import { constant, isSame, passOn, reference } from "../expressions.ts";
import type { Definition, Expression, Plan, SortKey } from "../plan.ts";
import { filter, ONE_ROW, project } from "../plans.ts";
import {
  type Binder,
  type BoundQuery,
  checkCount,
  type Context,
} from "./binder.ts";
import { bindCondition } from "./expressions.ts";
import { bindSortKeys, Grouping } from "./grouping.ts";
import { numberRows } from "./row_numbers.ts";
import { invalidQuery, Scope } from "./scope.ts";
import {
  bindItems,
  bindOrderTerm,
  type Item,
  itemAt,
  itemNamed,
} from "./select_list.ts";
import { bindFrom } from "./sources.ts";
import { Windows } from "./windows.ts";

/** The plan may give more than the columns: those that only ORDER BY reads. */
export function bindSelect(
  binder: Binder,
  select: sql.Select,
  orderBy: readonly sql.OrderTerm[],
  outer: Scope,
): BoundQuery {
  const from = select.from
    ? bindFrom(binder, select.from, outer)
    : { plan: ONE_ROW, columns: [] };
  const scope = new Scope(from.columns, outer);
  const overRows: Context = {
    binder,
    scope,
    clause: "WHERE",
    hiddenItems: select.items,
  };
  const rows = filter(
    from.plan,
    select.where ? [bindCondition(select.where, overRows)] : [],
  );

  const grouping = new Grouping(rows, overRows);
  const aggregate: Context["aggregate"] = (call) => grouping.addCall(call);
  const overGroups: Context = { ...overRows, clause: "a window", aggregate };
  const windows = new Windows(select.windows, overGroups);
  const window: Context["window"] = (call) => windows.addCall(call);
  const items = bindItems(select, { ...overGroups, window });
  const alias: Context["alias"] = (name) => itemNamed(items, name, true);

  const isPlain = (key: Expression): boolean =>
    !grouping.readsAggregate(key) && !windows.readsWindow(key);
  const groupBy = { ...overRows, clause: "GROUP BY", alias };
  for (const key of bindGroups(select, items, isPlain, groupBy)) {
    grouping.addGroup(key);
  }
  const having = select.having &&
    bindCondition(select.having, { ...overGroups, clause: "HAVING", alias });
  if (having && windows.readsWindow(having)) {
    throw invalidQuery("HAVING cannot hold a window", select.having!.offset);
  }
  const overWindows: Context = { ...overGroups, window, alias };
  const qualify = select.qualify &&
    bindCondition(select.qualify, { ...overWindows, clause: "QUALIFY" });
  const bindTerm = (node: sql.Expression): Expression =>
    bindOrderTerm(items, node, overWindows);
  checkCount("ORDER BY terms", orderBy, select.offset);
  const keys = bindSortKeys(orderBy, bindTerm);
  const distinctOn = select.distinctOn.map(bindTerm);
  const distinct = select.distinct
    ? items.map((i) => i.expression)
    : distinctOn;
  for (const key of distinct) checkComparable(key, "find distinct");

  const isGrouped = !grouping.isEmpty || having !== undefined;
  const adapt = (expression: Expression): Expression =>
    isGrouped ? grouping.overGroups(expression) : expression;
  const groups = isGrouped
    ? filter(grouping.plan, having ? [adapt(having)] : [])
    : rows;
  const kept = filter(
    windows.plan(groups, adapt),
    qualify ? [adapt(qualify)] : [],
  );
  const output = new Output(binder, items, adapt, select.distinct);
  return output.plan(kept, keys, distinctOn);
}

function bindGroups(
  { groupBy }: sql.Select,
  items: readonly Item[],
  isPlain: (key: Expression) => boolean,
  context: Context,
): Expression[] {
  if (groupBy === "all") {
    return items.map(({ expression }) => expression)
      .filter((key) => isPlain(key) && key.kind !== "constant");
  }
  return groupBy.map((node) => {
    const key = itemAt(items, node) ?? context.binder.expression(node, context);
    if (isPlain(key)) return key;
    const reason = "GROUP BY cannot hold an aggregate or a window";
    throw invalidQuery(reason, node.offset);
  });
}

/** Computes the result columns once, then drops duplicates and sorts. */
class Output {
  readonly #computed: Expression[];
  readonly #columns: Definition[];

  constructor(
    private readonly binder: Binder,
    private readonly items: readonly Item[],
    private readonly adapt: (expression: Expression) => Expression,
    private readonly distinct: boolean,
  ) {
    this.#computed = items.map(({ expression }) => expression);
    this.#columns = items.map(({ name, expression }) =>
      binder.definition(name, adapt(expression))
    );
  }

  plan(
    input: Plan,
    orderBy: readonly SortKey[],
    distinctOn: readonly Expression[],
  ): BoundQuery {
    const keys = orderBy.map((key) => ({
      ...key,
      expression: this.#columnFor(key.expression),
    }));
    const partitionBy = distinctOn.map((key) => this.#columnFor(key));
    let plan = project(input, this.#columns);
    if (this.distinct) {
      const groups = this.#columns.map(passOn);
      plan = { kind: "aggregate", input: plan, groups, calls: [] };
    } else if (partitionBy.length > 0) {
      const numbered = numberRows(this.binder, plan, partitionBy, keys);
      plan = filter(numbered.plan, [
        operation("=", reference(numbered.number), constant("i64", 1)),
      ]);
    }
    return {
      plan: keys.length > 0 ? { kind: "sort", input: plan, keys } : plan,
      columns: this.items.map(({ name, derived, expression }, i) => {
        const { id, type } = this.#columns[i]!;
        const open = isOpen(expression) ? expression : undefined;
        return { id, type, name, derived, open };
      }),
    };
  }

  #columnFor(key: Expression): Expression {
    const index = this.#computed.findIndex((known) => isSame(known, key));
    if (index >= 0) return reference(this.#columns[index]!, key.offset);
    if (this.distinct) {
      const reason = "with DISTINCT, ORDER BY can use only result columns";
      throw invalidQuery(reason, key.offset);
    }
    const name = key.kind === "reference" ? key.name : "key";
    this.#computed.push(key);
    this.#columns.push(this.binder.definition(name, this.adapt(key)));
    return reference(this.#columns.at(-1)!, key.offset);
  }
}
