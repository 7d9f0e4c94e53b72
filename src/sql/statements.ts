// Whole statements.
import type { Grammar } from "./grammar.ts";
import { syntaxError } from "./lexer.ts";
import { parseType } from "./literals.ts";
import type {
  ColumnDeclaration,
  CreateTable,
  CreateView,
  Describe,
  Insert,
  Statement,
} from "./syntax.ts";

const FIRST_WORDS = [
  "select",
  "with",
  "values",
  "insert",
  "create",
  "describe",
  "explain",
];

export function parseStatement(parser: Grammar): Statement {
  const { offset, key } = parser.current;
  if (parser.accept("create")) return { ...parseCreate(parser), offset };
  if (parser.accept("insert")) return { ...parseInsert(parser), offset };
  if (parser.accept("describe")) return { ...parseDescribe(parser), offset };
  if (parser.accept("explain")) {
    const analyze = parser.acceptOneOf("analyze", "analyse") !== undefined;
    return { kind: "explain", analyze, query: parser.query(), offset };
  }
  if (key === "(" || FIRST_WORDS.includes(key)) {
    return { kind: "query", query: parser.query(), offset };
  }
  throw parser.unexpected("a statement", FIRST_WORDS);
}

function parseCreate(parser: Grammar): CreateTable | CreateView {
  const what = parser.acceptOneOf("table", "view");
  if (!what) throw parser.unexpected("TABLE or VIEW", ["table", "view"]);
  const ifNotExists = parser.accept("if", "not", "exists");
  const path = parser.path(`a ${what} name`);
  if (what === "view") {
    const columns = parser.columnNames();
    parser.expect("as");
    const query = parser.query();
    const text = parser.textFrom(query.offset);
    return { kind: "create_view", path, ifNotExists, columns, query, text };
  }
  const columns = parser.parenthesised(() =>
    parser.list(() => parseColumn(parser))
  );
  return { kind: "create_table", path, ifNotExists, columns };
}

function parseColumn(parser: Grammar): ColumnDeclaration {
  refuseConstraint(parser);
  const name = parser.name("a column name");
  const type = parseType(parser);
  const nullable = !parser.accept("not", "null");
  if (nullable) parser.accept("null");
  refuseConstraint(parser);
  return { name, type, nullable };
}

function refuseConstraint(parser: Grammar): void {
  if (parser.sees("primary", "key")) {
    throw syntaxError("PRIMARY KEY is not supported", parser.current.offset);
  }
}

function parseInsert(parser: Grammar): Insert {
  parser.expect("into");
  const path = parser.path("a table name");
  const columns = parser.sees("(") && parser.seesQuery(1)
    ? []
    : parser.columnNames();
  return { kind: "insert", path, columns, query: parser.query() };
}

function parseDescribe(parser: Grammar): Describe {
  if (parser.accept("database")) {
    return { kind: "describe", subject: "database" };
  }
  const subject = parser.acceptOneOf("namespace", "table") ?? "table";
  return { kind: "describe", subject, path: parser.path(`a ${subject} name`) };
}
