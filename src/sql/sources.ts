// The FROM clause.
import type { Grammar } from "./grammar.ts";
import type { Alias, Join, Source } from "./syntax.ts";

export function parseFrom(parser: Grammar): Source {
  let left = parseJoins(parser, parseSource(parser));
  while (parser.sees(",")) {
    const { offset } = parser.take();
    const lateral = acceptLateral(parser);
    const right = parseJoins(parser, parseSource(parser));
    left = { kind: "join", offset, type: "inner", left, right, lateral };
  }
  return left;
}

function acceptLateral(parser: Grammar): boolean {
  const isKeyword = parser.sees("lateral") &&
    (parser.peek(1).key === "(" || parser.peek(2).key === ".");
  return isKeyword && parser.accept("lateral");
}

function parseJoins(parser: Grammar, first: Source): Source {
  let left = first;
  for (let join; (join = parseJoin(parser, left));) left = join;
  return left;
}

function parseJoin(parser: Grammar, left: Source): Join | undefined {
  const { offset, key } = parser.current;
  const common = { kind: "join", offset, left } as const;
  if (parser.accept("cross", "apply") || parser.accept("outer", "apply")) {
    const type = key === "cross" ? "inner" : "left";
    return { ...common, type, lateral: true, right: parseSource(parser) };
  }
  const prefix = parser.acceptOneOf("cross", "natural", "asof");
  const type = prefix === "cross"
    ? undefined
    : parser.acceptOneOf("inner", "left", "right", "full");
  if (!prefix && !type && !parser.sees("join")) return undefined;
  if (type && type !== "inner") parser.accept("outer");
  const asOf = prefix === "asof" || parser.accept("asof");
  parser.expect("join");
  const lateral = acceptLateral(parser);
  const right = parseSource(parser);
  const join: Join = { ...common, type: type ?? "inner", right, lateral, asOf };
  if (prefix === "cross") return join;
  if (prefix === "natural") return { ...join, using: "natural" };
  if (parser.accept("on")) return { ...join, on: parser.expression() };
  if (parser.sees("using", "(")) {
    parser.take();
    return { ...join, using: parser.columnNames() };
  }
  throw parser.unexpected("ON or USING", ["on", "using"]);
}

function parseSource(parser: Grammar): Source {
  if (parser.sees("(")) {
    const inner = parser.parenthesised(() => parseParenthesised(parser));
    if (inner.kind === "join") return inner;
    return { ...inner, alias: parseAlias(parser) ?? inner.alias };
  }
  const path = parser.path("a table");
  if (!parser.sees("(")) {
    return { kind: "table", path, alias: parseAlias(parser) };
  }
  const args = parser.parenthesised(() =>
    parser.sees(")") ? [] : parser.expressions()
  );
  return { kind: "function", path, args, alias: parseAlias(parser) };
}

function parseParenthesised(parser: Grammar): Source {
  if (parser.seesQuery()) return { kind: "query", query: parser.query() };
  const inner = parser.nested(() => parseFrom(parser));
  return inner.kind === "query" && !inner.alias && parser.seesQueryTail()
    ? { kind: "query", query: parser.queryAfter(inner.query) }
    : inner;
}

function parseAlias(parser: Grammar): Alias | undefined {
  const name = parser.alias();
  return name && { name, columns: parser.columnNames() };
}
