import type { Handler } from "hono";
import { accepts } from "hono/accepts";
import * as v from "valibot";
import type { Database } from "../../src/database.ts";
import { parseJson } from "../../src/formats/parse_json.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import { answer, ANSWER_TYPES } from "../answer.ts";
import type { Authenticated } from "../auth.ts";
import { mediaTypeOf, readText } from "../body.ts";
import { type Limits, queryBodyBytes } from "../limits.ts";

const QueryBody = v.strictObject(
  {
    sql: v.string('"sql" must be text'),
    params: v.nullish(v.union(
      [v.array(v.unknown()), v.record(v.string(), v.unknown())],
      '"params" must be an array or an object',
    )),
  },
  ({ expected, input }) =>
    expected === "never"
      ? `the body has an unknown field ${quoted(String(input))}`
      : 'the body must be an object with "sql"',
);

/** `POST /v1/query`: runs the statements of the body. */
export function queryRoute(
  db: Database,
  limits: Limits,
): Handler<Authenticated> {
  return async (c) => {
    const text = await readText(c.req, queryBodyBytes(limits));
    const { sql, params } = parseBody(text, mediaTypeOf(c.req));
    const { signal } = c.req.raw;
    const result = await db.query(sql, params ?? undefined, {
      signal,
      readOnly: !c.var.rights.includes("change"),
      limits: {
        timeMs: limits.queryTimeMs,
        memoryBytes: limits.queryMemoryBytes,
      },
    });
    const type = accepts(c, {
      header: "Accept",
      supports: ANSWER_TYPES,
      default: "application/json",
    });
    const exact = c.req.query("exact") === "true";
    return answer(result, {
      type,
      exact,
      maxBytes: limits.resultBytes,
      signal,
    });
  };
}

function parseBody(
  text: string,
  mediaType: string,
): v.InferOutput<typeof QueryBody> {
  // No statement starts with a brace, and `curl -d` labels JSON as a form.
  if (mediaType !== "application/json" && !/^\s*\{/.test(text)) {
    return { sql: text };
  }
  const parsed = v.safeParse(QueryBody, parseJson(text), { abortEarly: true });
  if (parsed.success) return parsed.output;
  throw new MsqlError("invalid_input", parsed.issues[0].message, {
    hint: 'send {"sql": "...", "params": [...]}',
  });
}
