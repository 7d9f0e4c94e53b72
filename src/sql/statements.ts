// Whole statements.
import {
  parseDelete,
  parseInsert,
  parseTruncate,
  parseUpdate,
} from "./changes.ts";
import { parseAlter, parseCreate, parseDrop } from "./definitions.ts";
import type { Grammar } from "./grammar.ts";
import type {
  Describe,
  Explain,
  Statement,
  StatementForm,
  Vacuum,
} from "./statement_syntax.ts";

const QUERY_WORDS = ["select", "with", "values"];

/** Each rule reads what follows its word. */
const RULES = new Map<string, (parser: Grammar) => StatementForm>([
  ["insert", parseInsert],
  ["update", parseUpdate],
  ["delete", parseDelete],
  ["truncate", parseTruncate],
  ["create", parseCreate],
  ["alter", parseAlter],
  ["drop", parseDrop],
  ["vacuum", parseVacuum],
  ["describe", parseDescribe],
  ["explain", parseExplain],
]);

export function parseStatement(parser: Grammar): Statement {
  const { offset, key } = parser.current;
  if (key === "(" || QUERY_WORDS.includes(key)) {
    return { kind: "query", query: parser.query(), offset };
  }
  const rule = RULES.get(key);
  if (!rule) {
    throw parser.unexpected("a statement", [...QUERY_WORDS, ...RULES.keys()]);
  }
  parser.take();
  return { ...rule(parser), offset };
}

function parseVacuum(parser: Grammar): Vacuum {
  const path = parser.seesName() ? parser.path("a table name") : undefined;
  return { kind: "vacuum", path };
}

function parseDescribe(parser: Grammar): Describe {
  if (parser.accept("database")) {
    return { kind: "describe", subject: "database" };
  }
  const subject = parser.acceptOneOf("namespace", "table") ?? "table";
  return { kind: "describe", subject, path: parser.path(`a ${subject} name`) };
}

function parseExplain(parser: Grammar): Explain {
  const analyze = parser.acceptOneOf("analyze", "analyse") !== undefined;
  return { kind: "explain", analyze, query: parser.query() };
}
