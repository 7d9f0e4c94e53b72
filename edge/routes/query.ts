import type { Handler } from "hono";
import type { Database } from "../../src/database.ts";
import { PARAMS } from "../../src/protocol/query.ts";
import { answer } from "../answer.ts";
import type { Authenticated } from "../auth.ts";
import { mediaTypeOf, readText } from "../body.ts";
import { type Limits, queryBodyBytes } from "../limits.ts";
import { bodyShape, parseQueryBody, SQL } from "../query_body.ts";

const QueryBody = bodyShape({ sql: SQL, params: PARAMS });

/** `POST /v1/query`: runs the statements of the body. */
export function queryRoute(
  db: Database,
  limits: Limits,
): Handler<Authenticated> {
  return async (c) => {
    const text = await readText(c.req, queryBodyBytes(limits));
    const { sql, params } = parseQueryBody(QueryBody, text, mediaTypeOf(c.req));
    const { signal } = c.req.raw;
    const result = await db.query(sql, params ?? undefined, {
      signal,
      readOnly: !c.var.rights.includes("change"),
      limits: {
        timeMs: limits.queryTimeMs,
        memoryBytes: limits.queryMemoryBytes,
      },
    });
    return answer(c, result, limits.resultBytes);
  };
}
