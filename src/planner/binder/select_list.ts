// A SELECT's result columns, and the ways that other clauses name them.
import type * as sql from "../../sql/syntax.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { isSame, reference } from "../expressions.ts";
import type { Expression } from "../plan.ts";
import { checkCount, type Context } from "./binder.ts";
import { deriveName } from "./column_names.ts";
import {
  invalidQuery,
  isNamed,
  type ScopeColumn,
  unknownColumn,
} from "./scope.ts";

export interface Item {
  readonly name: string;
  /** `SELECT -x … ORDER BY x` must not sort by the column that it names x. */
  readonly derived?: boolean;
  readonly expression: Expression;
}

export function bindItems(select: sql.Select, context: Context): Item[] {
  const { binder, scope } = context;
  const items: Item[] = [];
  for (const item of select.items) {
    if (item.kind === "expression") {
      const { alias, expression: node } = item;
      items.push({
        expression: binder.expression(node, context),
        name: alias?.text ?? deriveName(node, scope),
        derived: !alias && node.kind !== "column",
      });
    } else if (select.from) {
      for (
        const column of without(scope.expand(item.qualifier), item.excluded)
      ) {
        const { name, derived } = column;
        items.push({
          name,
          derived,
          expression: reference(column, item.offset),
        });
      }
    } else throw invalidQuery("* needs a FROM clause", item.offset);
    checkCount("columns", items, select.offset);
  }
  if (items.length > 0) return items;
  throw invalidQuery("EXCLUDE leaves no column", select.offset);
}

function without(
  columns: readonly ScopeColumn[],
  excluded: readonly sql.Name[],
): readonly ScopeColumn[] {
  const names = columns.map(({ name }) => name);
  const known = new Set(names.map((name) => name.toLowerCase()));
  const stray = excluded.find(({ text }) => !known.has(text.toLowerCase()));
  if (stray) throw unknownColumn(stray, names);
  const dropped = new Set(excluded.map(({ text }) => text.toLowerCase()));
  return columns.filter(({ name }) => !dropped.has(name.toLowerCase()));
}

export function itemNamed(
  items: readonly Item[],
  { text, offset }: sql.Name,
  derived = false,
): Expression | undefined {
  const [first, ...others] = items.filter((item) =>
    isNamed(item.name, text) && (derived || !item.derived)
  );
  if (others.every(({ expression }) => isSame(expression, first!.expression))) {
    return first?.expression;
  }
  const reason = `more than one result column is called ${quoted(text)}`;
  throw new MsqlError("ambiguous_name", reason, { offset });
}

/** The item that a bare integer counts to, if the node is one. */
export function itemAt(
  items: readonly Item[],
  node: sql.Expression,
): Expression | undefined {
  if (node.kind !== "literal" || !/^-?\d+$/.test(node.text)) return undefined;
  const item = items[Number(node.value) - 1];
  if (item) return item.expression;
  const reason = `there is no result column ${node.text}`;
  throw invalidQuery(reason, node.offset, `use 1 to ${items.length}`);
}

/** In ORDER BY, a bare name means a result column before a table's. */
export function bindOrderTerm(
  items: readonly Item[],
  node: sql.Expression,
  context: Context,
): Expression {
  const isBare = node.kind === "column" && node.path.length === 1;
  return itemAt(items, node) ??
    (isBare ? itemNamed(items, node.path[0]!) : undefined) ??
    context.binder.expression(node, context);
}
