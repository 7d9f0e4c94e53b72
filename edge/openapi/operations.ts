// Each route, with the very schemas that check its requests.
import * as v from "valibot";
import {
  type Flag,
  flagName,
  FLAGS,
} from "../../src/formats/reading/options.ts";
import { ANSWER_TYPES, AnswerQuery } from "../answer/formats.ts";
import { MessagesBody } from "../routes/collector.ts";
import { FleetQueryBody, RosterQuery } from "../routes/fleet.ts";
import { QueryBody } from "../routes/query.ts";
import { RowsHeaders, RowsQuery } from "../routes/rows.ts";
import { FORMATS } from "../upload.ts";
import type { RESPONSES } from "./responses.ts";

export interface Operation {
  readonly id: string;
  readonly summary: string;
  /** The lesser token that is enough. */
  readonly token: "none" | "any" | "read" | "ingest";
  readonly query?: v.ObjectEntries;
  readonly headers?: v.ObjectEntries;
  readonly body?: v.GenericSchema;
  /** The body's media types, apart from the JSON of `body`. */
  readonly takes?: readonly string[];
  readonly answer?: keyof typeof RESPONSES;
  /** The answer's media types, apart from the JSON of `answer`. */
  readonly gives?: readonly string[];
}

function schemaOfFlag(
  { takes, help, pattern, repeats }: Flag,
): v.GenericSchema {
  const one: v.GenericSchema = !takes
    ? v.boolean()
    : pattern
    ? v.pipe(v.string(), v.regex(pattern))
    : v.string();
  const all: v.GenericSchema = repeats ? v.array(one) : one;
  return v.optional(v.pipe(all, v.description(help)));
}

const IMPORT_FLAGS = Object.fromEntries(
  Object.entries(FLAGS).map(([name, f]) => [flagName(name), schemaOfFlag(f)]),
);

const ANSWERED = { query: AnswerQuery.entries, gives: ANSWER_TYPES };

export const OPERATIONS: Record<string, Operation> = {
  "POST /v1/query": {
    id: "query",
    summary: "Run SQL, and stream the last statement's result",
    token: "read",
    body: QueryBody,
    takes: ["text/plain"],
    answer: "Result",
    ...ANSWERED,
  },
  "GET /v1/tables": {
    id: "listTables",
    summary: "List the tables and views",
    token: "read",
    answer: "Tables",
  },
  "GET /v1/tables/{name}": {
    id: "getTable",
    summary: "Describe a table or view",
    token: "read",
    answer: "Table",
  },
  "POST /v1/tables/{name}/rows": {
    id: "appendRows",
    summary: "Store every row of the body, or none",
    token: "ingest",
    query: { ...RowsQuery.entries, ...IMPORT_FLAGS },
    headers: RowsHeaders.entries,
    takes: [...FORMATS.keys()].filter(Boolean),
    answer: "Import",
  },
  "GET /v1/fleet": {
    id: "listGateways",
    summary: "List the gateways and their state",
    token: "read",
    query: RosterQuery.entries,
    answer: "Fleet",
  },
  "POST /v1/fleet/query": {
    id: "queryFleet",
    summary: "Run one query on every gateway",
    token: "read",
    body: FleetQueryBody,
    takes: ["text/plain"],
    answer: "FleetResult",
    ...ANSWERED,
  },
  "GET /v1/collector": {
    id: "getCollector",
    summary: "Give the id of this database's session at a broker",
    token: "ingest",
    answer: "Collector",
  },
  "POST /v1/collector/messages": {
    id: "storeMessages",
    summary: "Store gateways' messages, each once",
    token: "ingest",
    body: MessagesBody,
    answer: "Received",
  },
  "GET /": {
    id: "console",
    summary: "The console",
    token: "none",
    gives: ["text/html"],
  },
  "GET /healthz": {
    id: "health",
    summary: "Say that the process is up",
    token: "none",
    answer: "Health",
  },
  "GET /metrics": {
    id: "metrics",
    summary: "This instance's metrics, as Prometheus text",
    token: "read",
    gives: ["text/plain"],
  },
  "GET /openapi.json": {
    id: "openapi",
    summary: "This description",
    token: "any",
    answer: "Document",
  },
};
