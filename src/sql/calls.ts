// Function calls, with the clauses of aggregates and windows.
import { type Grammar, PRECEDENCE } from "./grammar.ts";
import { syntaxError } from "./lexer.ts";
import type {
  Call,
  Expression,
  FrameBound,
  OrderTerm,
  Window,
} from "./syntax.ts";

export function parseCall(parser: Grammar): Call {
  const name = parser.take().text;
  const call: Call = { kind: "call", name, args: [] };
  parser.parenthesised(() => {
    if (parser.sees(")")) return;
    call.distinct = parseQuantifier(parser) === "distinct";
    call.star = parser.accept("*");
    if (!call.star) Object.assign(call, parseArguments(parser, name));
    if (parser.sees("order")) call.orderBy = parseOrderBy(parser);
    call.ignoresNulls = parseNullTreatment(parser);
  });
  if (parser.sees("within", "group")) parsePercentile(parser, call);
  call.ignoresNulls ||= parseNullTreatment(parser);
  if (parser.accept("filter", "(")) {
    parser.expect("where");
    call.filter = parser.expression();
    parser.expect(")");
  }
  if (parser.accept("over")) {
    const { offset } = parser.current;
    call.over = parser.sees("(")
      ? parseWindow(parser)
      : { offset, base: parser.name("a window"), partitionBy: [], orderBy: [] };
  }
  return call;
}

// The standard puts this after the parenthesis, and DuckDB before it.
function parseNullTreatment(parser: Grammar): boolean {
  return !parser.accept("respect", "nulls") && parser.accept("ignore", "nulls");
}

/** The standard's spelling of `QUANTILE(x, share)`. */
function parsePercentile(parser: Grammar, call: Call): void {
  const { offset } = parser.current;
  parser.expect("within", "group");
  const [term, extra] = parser.parenthesised(() => parseOrderBy(parser));
  const isPercentile = call.name.toLowerCase() === "percentile_cont";
  if (!isPercentile || !term || term.descending || extra) {
    throw syntaxError(
      "WITHIN GROUP is only for PERCENTILE_CONT, in one ascending order",
      offset,
      "write QUANTILE(x, 0.95)",
    );
  }
  call.name = "QUANTILE";
  call.args.unshift(term.expression);
}

/** DISTINCT or ALL, unless `all` is a column. */
export function parseQuantifier(parser: Grammar): string | undefined {
  if (!parser.sees("all")) return parser.acceptOneOf("distinct");
  const isColumn = [",", ")", ".", "from", "as"].includes(parser.peek(1).key);
  return isColumn ? undefined : parser.take().key;
}

// The standard spells a few calls with keywords in place of commas.
function parseArguments(parser: Grammar, name: string): Partial<Call> {
  const after = (key: string): Expression[] =>
    parser.accept(key) ? [parser.expression()] : [];
  const args: Expression[] = [];
  switch (name.toLowerCase()) {
    case "extract":
      if (parser.peek(1).key === "from") {
        const { text, offset } = parser.take();
        args.push({ kind: "literal", type: "str", value: text, text, offset });
        args.push(...after("from"));
      }
      break;
    case "position":
      args.push(parser.expression(PRECEDENCE.predicate), ...after("in"));
      break;
    case "substring":
      args.push(parser.expression(), ...after("from"));
      if (args.length === 1 && parser.sees("for")) {
        const { offset } = parser.current;
        args.push({
          kind: "literal",
          type: "i64",
          value: 1,
          text: "1",
          offset,
        });
      }
      args.push(...after("for"));
      break;
    case "trim":
      return parseTrim(parser);
  }
  if (args.length > 0 && !parser.accept(",")) return { args };
  return { args: args.concat(parser.expressions()) };
}

const TRIMS = { leading: "ltrim", trailing: "rtrim", both: "btrim" } as const;

function parseTrim(parser: Grammar): Partial<Call> {
  const side = parser.peek(1).kind === "symbol"
    ? undefined
    : parser.acceptOneOf("leading", "trailing", "both");
  const first = parser.sees("from") ? [] : parser.expressions();
  const args = parser.accept("from") ? [parser.expression(), ...first] : first;
  return side ? { name: TRIMS[side], args } : { args };
}

/** An ORDER BY clause, or no terms if none comes next. */
export function parseOrderBy(parser: Grammar): OrderTerm[] {
  if (!parser.accept("order")) return [];
  parser.expect("by");
  return parser.list(() => {
    const expression = parser.expression();
    const descending = parser.acceptOneOf("asc", "desc") === "desc";
    if (!parser.accept("nulls")) {
      return { expression, descending, nullsFirst: descending };
    }
    const place = parser.acceptOneOf("first", "last");
    if (!place) throw parser.unexpected("FIRST or LAST");
    return { expression, descending, nullsFirst: place === "first" };
  });
}

export function parseWindow(parser: Grammar): Window {
  const { offset } = parser.current;
  return parser.parenthesised(() => {
    const isClause = ["partition", "order", "rows", "range", ")"]
      .includes(parser.current.key);
    const base = isClause ? undefined : parser.name("a window");
    const partitionBy = parser.accept("partition", "by")
      ? parser.expressions()
      : [];
    const orderBy = parseOrderBy(parser);
    return { offset, base, partitionBy, orderBy, frame: parseFrame(parser) };
  });
}

function parseFrame(parser: Grammar): Window["frame"] {
  const unit = parser.acceptOneOf("rows", "range");
  if (!unit) return undefined;
  if (!parser.accept("between")) {
    return { unit, start: parseBound(parser), end: { side: "current" } };
  }
  const start = parseBound(parser);
  parser.expect("and");
  return { unit, start, end: parseBound(parser) };
}

function parseBound(parser: Grammar): FrameBound {
  if (parser.accept("current", "row")) return { side: "current" };
  const distance = parser.accept("unbounded")
    ? undefined
    : parser.expression(PRECEDENCE.predicate);
  const side = parser.acceptOneOf("preceding", "following");
  if (!side) throw parser.unexpected("PRECEDING or FOLLOWING");
  return { side, distance };
}
