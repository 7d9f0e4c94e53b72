// SQL text to syntax trees. The rules are in the files beside this one.
import { Grammar } from "./grammar.ts";
import { parseExpression } from "./operators.ts";
import { parseQuery } from "./queries.ts";
import type { Statement } from "./statement_syntax.ts";
import { parseStatement } from "./statements.ts";
import type { Expression, Query } from "./syntax.ts";

class Parser extends Grammar {
  override expression(above = 0): Expression {
    return this.nested(() => parseExpression(this, above));
  }

  override query(): Query {
    return this.nested(() => parseQuery(this));
  }

  override queryAfter(query: Query): Query {
    if (!this.seesQueryTail()) return query;
    const { offset } = query;
    return this.nested(() =>
      parseQuery(this, { kind: "nested", offset, query })
    );
  }
}

const CLAUSES = ["from", "where", "group", "having", "order", "limit", "join"];

/** Parses every statement, so that a typo in the last stops the first. */
export function parse(sql: string): Statement[] {
  const parser = new Parser(sql);
  const statements: Statement[] = [];
  const atEnd = (): boolean => parser.current.kind === "end";
  while (!atEnd()) {
    if (parser.accept(";")) continue;
    statements.push(parseStatement(parser));
    if (!atEnd() && !parser.sees(";")) {
      throw parser.unexpected("the end of the statement", CLAUSES);
    }
  }
  return statements;
}

/** Parses a view's query. Its errors point at `offset`, where the view is named. */
export function parseView(sql: string, offset: number): Query {
  return new Parser(sql, offset).query();
}

/** Parses a column's stored DEFAULT. Its errors point at `offset`. */
export function parseDefault(sql: string, offset: number): Expression {
  return new Parser(sql, offset).expression();
}
