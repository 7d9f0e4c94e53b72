import type { StoredDatabase } from "../src/database.ts";
import type { Log } from "../src/platform/log.ts";
import type { BodyPool } from "./body.ts";
import type { QueryPool } from "./guards/query_pool.ts";
import type { Limits } from "./limits.ts";

/** What the routes of one app share. */
export interface Services {
  readonly db: StoredDatabase;
  readonly limits: Limits;
  readonly log: Log;
  readonly queries: QueryPool;
  readonly bodies: BodyPool;
}
