import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { openPostgres } from "../../src/platform/postgres.ts";
import { assert } from "../support/assert.ts";
import { hasPostgres, PASSWORD, sharedPostgres } from "../support/postgres.ts";

export async function withKv(location, use) {
  const isPostgres = String(location).startsWith("postgres://");
  const kv = await (isPostgres ? openPostgres : openDenoKv)(location);
  try {
    return await use(kv);
  } finally {
    await kv.close();
  }
}

/** Declares a test that gets an empty database's URL, and the server. */
export function testOnPostgres(title, use) {
  Deno.test(title, { ignore: !hasPostgres }, async () => {
    const server = await sharedPostgres();
    await use(await server.createDatabase(), server);
  });
}

/** Expects this error, with no trace of the password in it. */
export async function refuses(call, code, message) {
  await assert.rejects(call, { name: "MsqlError", code, message });
  const error = await call.catch((error) => error);
  const shown = Deno.inspect(error, { depth: 10, showHidden: true });
  assert.ok(!shown.includes(PASSWORD), shown);
}
