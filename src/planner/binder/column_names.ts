// The name of a result column that has no alias.
import type * as sql from "../../sql/syntax.ts";
import type { Scope } from "./scope.ts";

const ARITHMETIC = ["+", "-", "*", "/", "%"];

export function deriveName(node: sql.Expression, scope: Scope): string {
  const path = columnRead(node);
  if (path) return scope.find(path)?.name ?? path.at(-1)!.text;
  switch (node.kind) {
    case "literal":
      return node.text;
    case "parameter":
      return `$${node.name}`;
    case "call":
      return node.name.toUpperCase();
    case "operator":
      return node.operator;
    case "subscript":
      return "[]";
    case "cast":
      return node.orNull ? "TRY_CAST" : "CAST";
    case "in_list":
    case "in_query":
      return "IN";
    case "subquery": {
      const { body } = node.query;
      const item = body.kind === "select" ? body.items[0] : undefined;
      if (item?.kind !== "expression") return "SELECT";
      return item.alias?.text ?? deriveName(item.expression, scope);
    }
    default:
      return node.kind.toUpperCase();
  }
}

/** The one column under any casts and arithmetic with constants. */
function columnRead(node: sql.Expression): sql.Path | undefined {
  const leaves = leavesOf(node, []).filter(({ kind }) =>
    kind !== "literal" && kind !== "parameter"
  );
  const [only] = leaves;
  return leaves.length === 1 && only?.kind === "column" ? only.path : undefined;
}

function leavesOf(
  node: sql.Expression,
  leaves: sql.Expression[],
): sql.Expression[] {
  if (node.kind === "cast") leavesOf(node.operand, leaves);
  else if (node.kind === "operator" && ARITHMETIC.includes(node.operator)) {
    for (const operand of node.operands) leavesOf(operand, leaves);
  } else leaves.push(node);
  return leaves;
}
