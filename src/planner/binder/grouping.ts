// Collects a SELECT's aggregates, and holds it to its GROUP BY.
import type { AggregateFunction } from "../../functions/declaration.ts";
import type * as sql from "../../sql/syntax.ts";
import { quoted } from "../../types/error.ts";
import { checkComparable } from "../../types/order.ts";
import { aggregateCall } from "../calls.ts";
import { areAllNull, bareNull } from "../coercion.ts";
import { outerReferencesOf, readsFrom, referencesOf } from "../dependencies.ts";
import {
  isSame,
  mapArguments,
  passOn,
  reference,
  TRUE,
} from "../expressions.ts";
import type {
  AggregateCall,
  Definition,
  Expression,
  Plan,
  SortKey,
} from "../plan.ts";
import { outputIdsOf } from "../plans.ts";
import { checkCount, type Context } from "./binder.ts";
import { bindCondition } from "./expressions.ts";
import { findFunction } from "./functions.ts";
import { invalidQuery } from "./scope.ts";

export function bindSortKeys(
  terms: readonly sql.OrderTerm[],
  bind: (node: sql.Expression) => Expression,
): SortKey[] {
  return terms.map((term) => {
    const expression = bind(term.expression), { offset } = term.expression;
    checkComparable({ ...expression, offset }, "order by");
    return { ...term, expression };
  });
}

function isSameCall(a: Omit<AggregateCall, "id">, b: AggregateCall): boolean {
  return a.signature === b.signature && a.distinct === b.distinct &&
    a.orderBy.length + b.orderBy.length === 0 && isSame(a.filter, b.filter) &&
    a.args.every((arg, i) => isSame(arg, b.args[i]!));
}

export class Grouping {
  readonly #groups: Definition[] = [];
  readonly #calls: AggregateCall[] = [];

  /** `context` sees the rows of `input`, before they are grouped. */
  constructor(
    private readonly input: Plan,
    private readonly context: Context,
  ) {}

  get isEmpty(): boolean {
    return this.#groups.length + this.#calls.length === 0;
  }

  get plan(): Plan {
    const { input } = this;
    return {
      kind: "aggregate",
      input,
      groups: this.#groups,
      calls: this.#calls,
    };
  }

  addCall(node: sql.Expression & sql.Call): Expression {
    const { offset } = node;
    const { binder } = this.context;
    const inner = { ...this.context, clause: "an aggregate's argument" };
    const bind = (arg: sql.Expression): Expression =>
      binder.expression(arg, inner);
    const declaration = findFunction(node.name, offset) as AggregateFunction;
    const place = { offset, now: binder.environment.now };
    const args = node.args.map(bind);
    const call = {
      ...aggregateCall(declaration, args, place),
      distinct: node.distinct ?? false,
      orderBy: bindSortKeys(node.orderBy ?? [], bind),
      filter: node.filter
        ? bindCondition(node.filter, { ...inner, clause: "FILTER" })
        : TRUE,
    };
    if (call.distinct && call.args.length === 0) {
      throw invalidQuery("DISTINCT needs an argument", offset);
    }
    if (call.distinct) {
      for (const arg of args) checkComparable(arg, "find distinct");
    }
    // The standard would hand such a call to the outer query, which surprises.
    const read = referencesOf(...call.args);
    if (read.size > 0 && !readsFrom(read, this.input)) {
      const reason = `${call.name} reads only columns of an outer query`;
      throw invalidQuery(reason, offset, "compute it in that query");
    }
    let known = this.#calls.find((other) => isSameCall(call, other));
    if (!known) {
      known = { ...call, ...binder.variable(call.name, call.type) };
      this.#calls.push(known);
      checkCount("aggregates", this.#calls, offset);
    }
    // MAX(NULL) has no more of a type than NULL has.
    const isUntyped = call.type === "str" && !call.acceptsNull &&
      areAllNull(args);
    return isUntyped ? bareNull(offset) : reference(known, offset);
  }

  readsAggregate(expression: Expression): boolean {
    const read = referencesOf(expression);
    return this.#calls.some(({ id }) => read.has(id));
  }

  addGroup(key: Expression): void {
    checkComparable(key, "group by");
    if (this.#groups.some(({ expression }) => isSame(expression, key))) return;
    // A grouped column keeps its variable, so that subqueries still find it.
    const isColumn = key.kind === "reference" &&
      outputIdsOf(this.input).has(key.id);
    this.#groups.push(
      isColumn ? passOn(key) : this.context.binder.definition("group", key),
    );
    checkCount("GROUP BY terms", this.#groups, key.offset);
  }

  /** Rewrites an expression over rows into one over groups. */
  overGroups(node: Expression): Expression {
    const group = node.kind === "constant"
      ? undefined
      : this.#groups.find(({ expression }) => isSame(expression, node));
    if (group) return { ...reference(group, node.offset), type: node.type };
    const read = node.kind === "subquery"
      ? outerReferencesOf(node.plan).values()
      : node.kind === "reference"
      ? [node]
      : [];
    for (const { id, name, offset } of read) {
      if (!outputIdsOf(this.input).has(id)) continue;
      if (this.#groups.some((group) => group.id === id)) continue;
      throw invalidQuery(
        `column ${quoted(name)} is neither in GROUP BY nor in an aggregate`,
        offset,
        "add it to GROUP BY, or take its min or max",
      );
    }
    return mapArguments(node, (arg) => this.overGroups(arg));
  }
}
