// Joins two bound sources.
import type * as sql from "../../sql/syntax.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { unify } from "../coercion.ts";
import { outerReferencesOf, readsFrom } from "../dependencies.ts";
import { allOf, conjunctsOf, form, reference } from "../expressions.ts";
import { asJoinKey } from "../join_keys.ts";
import type { Definition, Expression, Join, Plan } from "../plan.ts";
import { extend, filter, join } from "../plans.ts";
import type { Context } from "./binder.ts";
import { bindCondition } from "./expressions.ts";
import { compare } from "./predicates.ts";
import { invalidQuery, isNamed, Scope, type ScopeColumn } from "./scope.ts";

export interface Relation {
  readonly plan: Plan;
  readonly columns: readonly ScopeColumn[];
}

type Pair = readonly [left: ScopeColumn, right: ScopeColumn];

export function bindJoin(
  node: sql.Join,
  left: Relation,
  right: Relation,
  context: Context,
): Relation {
  refuseRepeatedTable(left, right, node.offset);
  const both = [...left.columns, ...right.columns];
  const scope = new Scope(both, context.scope);
  const pairs = sharedColumns(node, left, right);
  const conditions = node.on
    ? [bindCondition(node.on, { ...context, scope })]
    : pairs.map(([a, b], i) => {
      // ASOF takes the last column of USING as the time.
      const operator = node.asOf && i === pairs.length - 1 ? ">=" : "=";
      const { offset } = node;
      return compare(operator, reference(a, offset), reference(b, offset));
    });
  const plan = joinPlans(node, left.plan, right.plan, allOf(conditions));

  const computed: Definition[] = [];
  const merged = pairs.map(([a, b]): ScopeColumn => {
    if (node.type !== "full") {
      return { ...node.type === "right" ? b : a, qualifier: [] };
    }
    const sides = unify([reference(a), reference(b)], () => "USING");
    const either = form("coalesce", sides[0]!.type, sides);
    computed.push(context.binder.definition(a.name, either));
    return { ...computed.at(-1)!, qualifier: [] };
  });
  const paired = new Set(pairs.flat());
  return {
    plan: extend(plan, computed),
    columns: [
      ...merged,
      ...both.map((c) => paired.has(c) ? { ...c, merged: true } : c),
    ],
  };
}

function refuseRepeatedTable(a: Relation, b: Relation, offset: number): void {
  const namesOf = ({ columns }: Relation): Set<string> =>
    new Set(columns.map((c) => c.qualifier.join(".").toLowerCase()));
  for (const name of namesOf(a).intersection(namesOf(b))) {
    if (name === "") continue;
    throw new MsqlError("ambiguous_name", `FROM has ${quoted(name)} twice`, {
      offset,
      hint: "give one of them an alias",
    });
  }
}

function sharedColumns(
  node: sql.Join,
  left: Relation,
  right: Relation,
): Pair[] {
  if (!node.using) return [];
  const scopes = [new Scope(left.columns), new Scope(right.columns)] as const;
  const names = node.using !== "natural" ? node.using : scopes[0].expand([])
    .filter((a) => right.columns.some((b) => isNamed(a.name, b.name)))
    .map(({ name }) => ({ text: name, offset: node.offset }));
  return names.map((name) => {
    const [a, b] = scopes.map((scope) => {
      const column = scope.findHere([name]);
      if (!column) throw scope.unknownColumn([name]);
      return column;
    });
    return [a!, b!];
  });
}

function joinPlans(
  { type, asOf, offset }: sql.Join,
  left: Plan,
  right: Plan,
  condition: Expression,
): Plan {
  if (readsFrom(outerReferencesOf(right), left)) {
    if (!asOf && (type === "inner" || type === "left")) {
      return { kind: "apply", type, left, right: filter(right, [condition]) };
    }
    const reason = "only an inner or a left join can read its left side's rows";
    throw invalidQuery(reason, offset);
  }
  const plain = type === "right"
    ? join("left", right, left, condition)
    : join(type, left, right, condition);
  if (!asOf) return plain;
  if (type === "inner" || type === "left") return asOfJoin(plain, offset);
  throw invalidQuery("an ASOF join is inner or left", offset);
}

function asOfJoin(plain: Join, offset: number): Join {
  const tests = conjunctsOf(plain.condition)
    .map((test) => asJoinKey(test, plain.left, plain.right));
  const [nearest, ...others] = tests.filter((test) => test?.operator !== "=");
  if (!nearest || nearest.operator === "=" || others.length > 0) {
    throw invalidQuery(
      "ASOF takes equalities and exactly one inequality between its two sides",
      offset,
      "as in ON a.vid = b.vid AND a.t >= b.t; test anything else in WHERE",
    );
  }
  return {
    ...join(plain.type, plain.left, plain.right),
    keys: tests.flatMap((test) => test?.operator === "=" ? [test] : []),
    asOf: { ...nearest, operator: nearest.operator },
  };
}
