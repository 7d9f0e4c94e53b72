import { open } from "../../mod.ts";
import { waitFor } from "../support/wait.ts";

export const TABLES = `
CREATE TABLE a (n i64 NOT NULL, note str, t ts);
CREATE TABLE b (n i64 NOT NULL, note str, t ts)`;

/** A gateway with no reports. `rest` begins inside `[mqtt]`. */
export const configWith = (broker, rest, schema = TABLES, id = "g1") =>
  `id = "${id}"\nschema = """${schema}"""\n[mqtt]\nbrokers = ["${broker}"]\n${rest}`;

export const input = (table, ...keys) =>
  `[[input]]\ntable = "${table}"\n${keys.join("\n")}\n`;

/** Reads a gateway's database from outside. */
export async function rowsIn(folder, sql) {
  await using db = await open(folder.path("gateway.db"));
  return (await db.query(sql)).rows;
}

export const waitForRows = (folder, sql, count = 1) =>
  waitFor(`${count} rows of ${sql}`, async () => {
    const rows = await rowsIn(folder, sql);
    return rows.length >= count && rows;
  });
