import { openDenoKv } from "../../src/platform/deno_kv.ts";
import { openPostgres } from "../../src/platform/postgres.ts";

export async function withKv(location, use) {
  const isPostgres = String(location).startsWith("postgres://");
  const kv = await (isPostgres ? openPostgres : openDenoKv)(location);
  try {
    return await use(kv);
  } finally {
    await kv.close();
  }
}
