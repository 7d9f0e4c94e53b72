import type { Context, Handler } from "hono";
import type { StoredDatabase } from "../../src/database.ts";
import { optionsOf } from "../../src/formats/reading/options.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import type { Authenticated } from "../auth.ts";
import { Idempotency } from "../idempotency.ts";
import type { Limits } from "../limits.ts";
import { Problem } from "../problem.ts";
import { flagsInType, uploadsOf } from "../upload.ts";

/** `POST /v1/tables/:name/rows`: stores all the rows of the body, or none. */
export function rowsRoute(
  db: StoredDatabase,
  limits: Limits,
): Handler<Authenticated> {
  return async (c) => {
    const table = c.req.param("name")!;
    const flags = [...new URL(c.req.url).searchParams]
      .filter(([name]) => name !== "create");
    const options = optionsOf([...flagsInType(c.req), ...flags]);
    const wantsTable = wantsCreation(c);
    const create = wantsTable && c.var.rights.includes("change");
    const refuse = (error: unknown): never => {
      if ((error as MsqlError).code !== "unknown_table") throw error;
      throw wantsTable
        ? new Problem(403, "forbidden", "this token may not create tables")
        : Problem.from(error as MsqlError, 404);
    };
    if (!create) await db.table(table).catch(refuse);

    const sources = await uploadsOf(c.req, limits.bodyBytes);
    const key = c.req.header("Idempotency-Key");
    const once = key === undefined
      ? undefined
      : await Idempotency.of(db.store.kv, key, table, options, sources);
    await once?.clearOld();
    const earlier = await once?.earlierAnswer();
    if (earlier) return c.json(earlier);

    const { importFiles } = await import(
      "../../src/statements/importing/import.ts"
    );
    const report = await importFiles(db.writingSession(c.req.raw.signal), {
      table,
      sources,
      options,
      create,
      beforeCommit: (transaction, report) => once?.record(transaction, report),
    }).catch(async (error) =>
      // A twin of this request may have come first.
      await once?.earlierAnswer() ?? refuse(error)
    );
    return c.json(report);
  };
}

function wantsCreation(c: Context): boolean {
  const create = c.req.query("create") ?? "false";
  if (/^(true|false|)$/.test(create)) return create !== "false";
  const reason = `create takes true or false, not ${quoted(create)}`;
  throw new MsqlError("invalid_argument", reason);
}
