// Statements that change rows.
import type { Grammar } from "./grammar.ts";
import { parseFrom } from "./sources.ts";
import type {
  Assignment,
  Change,
  Insert,
  OnConflict,
} from "./statement_syntax.ts";
import type { Expression } from "./syntax.ts";

export function parseInsert(parser: Grammar): Insert {
  parser.expect("into");
  const path = parser.path("a table name");
  const alias = parser.accept("as") ? parser.anyName("an alias") : undefined;
  const columns = parser.sees("(") && parser.seesQuery(1)
    ? []
    : parser.columnNames();
  const isBlank = columns.length === 0 && parser.accept("default", "values");
  const query = isBlank ? undefined : parser.query();
  const onConflict = parser.sees("on") ? parseOnConflict(parser) : undefined;
  return { kind: "insert", path, alias, columns, query, onConflict };
}

function parseOnConflict(parser: Grammar): OnConflict {
  const { offset } = parser.current;
  parser.expect("on", "conflict");
  const columns = parser.columnNames();
  parser.expect("do");
  if (parser.accept("nothing")) return { offset, columns, assignments: [] };
  if (!parser.accept("update")) {
    throw parser.unexpected("NOTHING or UPDATE", ["nothing", "update"]);
  }
  const assignments = parseAssignments(parser);
  return { offset, columns, assignments, where: parseWhere(parser) };
}

export function parseUpdate(parser: Grammar): Change {
  return {
    kind: "update",
    path: parser.path("a table name"),
    alias: parser.sees("set") ? undefined : parser.alias(),
    assignments: parseAssignments(parser),
    from: parser.accept("from") ? parseFrom(parser) : undefined,
    where: parseWhere(parser),
  };
}

export function parseDelete(parser: Grammar): Change {
  parser.expect("from");
  return {
    kind: "delete",
    path: parser.path("a table name"),
    alias: parser.alias(),
    assignments: [],
    from: parser.accept("using") ? parseFrom(parser) : undefined,
    where: parseWhere(parser),
  };
}

export function parseTruncate(parser: Grammar): Change {
  parser.accept("table");
  return { kind: "delete", path: parser.path("a table name"), assignments: [] };
}

function parseAssignments(parser: Grammar): Assignment[] {
  parser.expect("set");
  return parser.list(() => {
    const column = parser.name("a column name");
    parser.expect("=");
    const value = parser.accept("default") ? "default" : parser.expression();
    return { column, value };
  });
}

function parseWhere(parser: Grammar): Expression | undefined {
  return parser.accept("where") ? parser.expression() : undefined;
}
