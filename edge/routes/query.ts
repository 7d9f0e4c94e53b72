import type { Handler } from "hono";
import { PARAMS } from "../../src/protocol/query.ts";
import { answer } from "../answer/answer.ts";
import { formatOf } from "../answer/formats.ts";
import { Body } from "../body.ts";
import type { Env } from "../context.ts";
import { bodyShape, readQuery, SQL } from "../query_body.ts";
import type { Services } from "../services.ts";

/** About what a character of SQL takes as a syntax tree and a plan. */
const PARSED_GROWTH = 64;

export const QueryBody = bodyShape({ sql: SQL, params: PARAMS });

/** `POST /v1/query`: runs the statements of the body. */
export function queryRoute(services: Services): Handler<Env> {
  return async (c) => {
    const format = formatOf(c);
    using body = new Body(services.bodies, c.req, "query");
    const { sql, params } = await readQuery(QueryBody, body);
    const readOnly = !c.get("rights").includes("change");
    return await answer(c, services, format, (budget) => {
      budget.charge(sql.length * PARSED_GROWTH);
      const { batches, stats } = services.db
        .start(sql, params ?? undefined, budget, readOnly);
      return { batches, rest: () => ({ stats: stats() }) };
    });
  };
}
