// CASE, and the calls that are short for it.
import type { ConditionalForm } from "../../functions/declaration.ts";
import type * as sql from "../../sql/syntax.ts";
import { MsqlError } from "../../types/error.ts";
import { areAllNull, bareNull, coerce, unify } from "../coercion.ts";
import { form } from "../expressions.ts";
import type { Expression } from "../plan.ts";
import { compare, once } from "./predicates.ts";

function oneType(name: string, results: readonly Expression[]): Expression[] {
  return unify(results, (a, b) => `${name} cannot give both ${a} and ${b}`);
}

/** `args` are conditions and results in turn, then perhaps the last resort. */
function choice(
  name: string,
  args: readonly Expression[],
  offset: number,
): Expression {
  const all = args.length % 2 === 0 ? [...args, bareNull(offset)] : args;
  const isResult = (i: number): boolean => i % 2 === 1 || i === all.length - 1;
  const given = all.filter((_, i) => isResult(i));
  const results = oneType(name, given);
  const bound = all.map((arg, i) =>
    isResult(i)
      ? results[i >> 1]!
      : coerce(arg, "bool", `a condition of ${name}`)
  );
  if (areAllNull(given)) return bareNull(offset);
  return form("case", results[0]!.type, bound, offset);
}

export function bindCase(
  node: sql.Expression & sql.Case,
  bind: (node: sql.Expression) => Expression,
): Expression {
  const build = (test: (when: Expression) => Expression): Expression => {
    const args = node.branches
      .flatMap(({ when, then }) => [test(bind(when)), bind(then)]);
    if (node.otherwise) args.push(bind(node.otherwise));
    return choice("CASE", args, node.offset);
  };
  if (!node.operand) return build((when) => when);
  return once(
    bind(node.operand),
    (subject) => build((when) => compare("=", subject, when)),
  );
}

export function bindConditional(
  { name, usage }: ConditionalForm,
  args: readonly Expression[],
  offset: number,
): Expression {
  const [first, second] = args;
  if (name === "COALESCE" && first) {
    if (areAllNull(args)) return bareNull(offset);
    const results = oneType(name, args);
    return form("coalesce", results[0]!.type, results, offset);
  }
  if (name === "IF" && second) return choice(name, args, offset);
  if (first && second && args.length === 2) {
    const nothing = bareNull(offset);
    if (name === "IFNOTNULL") {
      const isNull = form("is_null", "bool", [first]);
      return choice(name, [isNull, nothing, second], offset);
    }
    return once(
      first,
      (value) =>
        choice(name, [compare("=", value, second), nothing, value], offset),
    );
  }
  const reason = `cannot call ${name} with ${args.length} argument(s)`;
  const hint = `it takes ${usage}`;
  throw new MsqlError("type_mismatch", reason, { offset, hint });
}
