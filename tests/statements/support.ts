import { open } from "../../mod.ts";

export const rowsOf = async (db, sql, params) =>
  (await db.query(sql, params)).rows;

/** Two databases on one Deno KV, which stand for two processes. */
export async function twoOnOneKv() {
  const kv = await Deno.openKv(":memory:");
  const [a, b] = [await open(kv), await open(kv)];
  return {
    a,
    b,
    async [Symbol.asyncDispose]() {
      await a.close();
      await b.close();
      kv.close();
    },
  };
}
