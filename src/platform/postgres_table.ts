import { Buffer } from "node:buffer";
import type { Sql } from "postgres";
import { MsqlError } from "../types/error.ts";
import { retrying } from "./kv_calls.ts";
import { codeOf, isContention } from "./postgres_error.ts";
import { FORMAT_KEY } from "./postgres_key.ts";

/** Of the table and its keys. The values carry storage's own version. */
const FORMAT = 1;

const NO_TABLE = "42P01";
/** A column, an operator or a type is not what our table has. */
const OTHER_SHAPE = ["42703", "42883", "42804"];
/** How `IF NOT EXISTS` fails when another instance creates the table just then. */
const CREATED_MEANWHILE = ["23505", "42P07", "42710"];

/** Makes the table if it is not there, and refuses one that is not ours to use. */
export async function requireTable(
  sql: Sql,
  mustExist: boolean,
): Promise<void> {
  const format = await retrying(
    (error) => isContention(error) || CREATED_MEANWHILE.includes(codeOf(error)),
    () => mustExist ? readFormat(sql) : establishFormat(sql),
  ).catch((error) => {
    if (codeOf(error) === NO_TABLE) {
      throw new MsqlError("invalid_argument", "there is no msql database", {
        hint: "check the URL's database and schema",
      });
    }
    if (!OTHER_SHAPE.includes(codeOf(error))) throw error;
  });
  if (format === FORMAT) return;
  throw format !== undefined && format > FORMAT
    ? new MsqlError(
      "unsupported_format",
      `the table msql_kv has format ${format}, and this version reads ${FORMAT}`,
      { hint: "upgrade msql" },
    )
    : new MsqlError(
      "unsupported_format",
      "the table msql_kv was not made by msql",
      { hint: "use another database or schema" },
    );
}

// Reads first, since even `IF NOT EXISTS` needs the right to create.
async function establishFormat(sql: Sql): Promise<number | undefined> {
  try {
    const format = await readFormat(sql);
    if (format !== undefined) return format;
  } catch (error) {
    if (codeOf(error) !== NO_TABLE) throw error;
    await sql`
      CREATE TABLE IF NOT EXISTS msql_kv (
        key bytea,
        value bytea,
        version uuid NOT NULL,
        PRIMARY KEY (key)
      )`;
  }
  await sql`
    INSERT INTO msql_kv (key, value, version)
    SELECT ${FORMAT_KEY}::bytea, ${Buffer.of(FORMAT)}::bytea,
      ${crypto.randomUUID()}::uuid
    WHERE NOT EXISTS (SELECT 1 FROM msql_kv)
    ON CONFLICT (key) DO NOTHING`;
  return await readFormat(sql);
}

async function readFormat(sql: Sql): Promise<number | undefined> {
  const [row] = await sql<{ value: Uint8Array | null }[]>`
    SELECT value, version FROM msql_kv WHERE key = ${FORMAT_KEY}::bytea`;
  return row?.value?.[0];
}
