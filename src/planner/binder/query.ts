// A whole query: WITH, its body, ORDER BY and LIMIT.
import type * as sql from "../../sql/syntax.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import type { Int64 } from "../../types/value.ts";
import { passOn, reference } from "../expressions.ts";
import type { SharedQuery } from "../plan.ts";
import { outputOf, project } from "../plans.ts";
import { type Binder, type BoundQuery, checkCount } from "./binder.ts";
import { bindConstant } from "./expressions.ts";
import { bindSortKeys } from "./grouping.ts";
import { invalidQuery, Scope } from "./scope.ts";
import { bindSelect } from "./select.ts";
import { bindOrderTerm } from "./select_list.ts";
import { bindSetOperation } from "./set_operations.ts";
import { renamed } from "./sources.ts";
import { bindValues } from "./values.ts";

export function bindQuery(
  binder: Binder,
  query: sql.Query,
  outer: Scope,
): BoundQuery {
  const scope = bindWith(binder, query, outer);
  const { plan, columns } = bindBody(binder, query.body, query.orderBy, scope);
  const count = bindCount(binder, query.limit, "LIMIT") ?? Infinity;
  const skip = bindCount(binder, query.skip, "OFFSET") ?? 0;
  const input = outputOf(plan).length === columns.length
    ? plan
    : project(plan, columns.map(passOn));
  const isLimited = count < Infinity || skip > 0;
  return {
    plan: isLimited ? { kind: "limit", input, count, skip } : input,
    columns,
  };
}

function bindWith(binder: Binder, query: sql.Query, outer: Scope): Scope {
  if (query.with.length === 0) return outer;
  const queries = new Map<string, SharedQuery>();
  const scope = new Scope([], outer, queries);
  for (const { alias, query: definition } of query.with) {
    const { text: name, offset } = alias.name;
    if (queries.has(name.toLowerCase())) {
      const reason = `WITH defines ${quoted(name)} twice`;
      throw new MsqlError("ambiguous_name", reason, { offset });
    }
    const { plan, columns } = binder.query(definition, scope);
    queries.set(name.toLowerCase(), {
      name,
      plan,
      columns: renamed(columns, alias),
    });
  }
  return scope;
}

function bindBody(
  binder: Binder,
  body: sql.QueryBody,
  orderBy: readonly sql.OrderTerm[],
  scope: Scope,
): BoundQuery {
  binder.countRelation(body.offset);
  if (body.kind === "select") return bindSelect(binder, body, orderBy, scope);
  const bound = body.kind === "values"
    ? bindValues(binder, body, scope)
    : body.kind === "nested"
    ? binder.query(body.query, scope)
    : bindSetOperation(
      binder,
      body,
      body.operands.map((operand) => bindBody(binder, operand, [], scope)),
    );
  if (orderBy.length === 0) return bound;
  checkCount("ORDER BY terms", orderBy, body.offset);
  const { plan: input, columns } = bound;
  const items = columns.map((c) => ({ ...c, expression: reference(c) }));
  const context = {
    binder,
    scope: new Scope(columns.map((c) => ({ ...c, qualifier: [] })), scope),
    clause: "this ORDER BY",
  };
  const keys = bindSortKeys(
    orderBy,
    (key) => bindOrderTerm(items, key, context),
  );
  return { plan: { kind: "sort", input, keys }, columns };
}

function bindCount(
  binder: Binder,
  node: sql.Expression | undefined,
  clause: string,
): number | undefined {
  const count = node && bindConstant(binder, node, "i64", clause) as Int64;
  if (count === undefined || count === null) return undefined;
  if (count >= 0) return Number(count);
  throw invalidQuery(`${clause} must not be negative`, node!.offset);
}
