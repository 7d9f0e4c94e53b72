import type { Buffer } from "node:buffer";
import type { Sql } from "postgres";
import type { Check, Key, Mutation } from "../storage/kv.ts";
import { codeOf } from "./postgres_error.ts";
import { encodeKey } from "./postgres_key.ts";

const NOT_NULL_VIOLATION = "23502";

interface Row {
  readonly key: Buffer;
  readonly value: Uint8Array | null;
}

/**
 * One transaction in one round trip, right at any isolation level because it
 * locks or writes every key that it names. SERIALIZABLE would also abort commits
 * that only share an index page, and so starve large ones.
 *
 * A row that is not there cannot be locked. So a key that must be absent, or is
 * to be deleted, is written with no value and removed before the transaction
 * ends. If a rival inserted a key that must be absent, its version is set to
 * NULL, which the table refuses.
 *
 * All values travel with the first statement, so no lock waits for an upload.
 */
export async function commit(
  sql: Sql,
  checks: readonly Check[],
  mutations: readonly Mutation[],
): Promise<string | null> {
  const version = crypto.randomUUID();
  const checked = checks.map(({ key }) => encodeKey(key));
  const absent = checks.filter(({ version }) => version === null)
    .map(({ key }) => key);
  const rows = rowsOf(absent, mutations);
  const written = rows.map(({ key }) => key);
  const emptied = rows.filter(({ value }) => !value).map(({ key }) => key);

  const write = sql<{ holds: boolean }[]>`
    WITH locked AS (
      SELECT key, version FROM msql_kv
      WHERE key = ANY (${[...checked, ...written]}::bytea[])
      ORDER BY key FOR UPDATE
    ), verdict AS (
      SELECT count(*) = 0 AS holds
      FROM unnest(
        ${checked}::bytea[], ${checks.map(({ version }) => version)}::text[]
      ) AS expected (key, version)
      LEFT JOIN locked ON locked.key = expected.key
      WHERE locked.version::text IS DISTINCT FROM expected.version
    ), written AS (
      INSERT INTO msql_kv (key, value, version)
      SELECT key, value, ${version}::uuid
      FROM unnest(
        ${written}::bytea[], ${rows.map(({ value }) => value)}::bytea[]
      ) AS wanted (key, value)
      WHERE (SELECT holds FROM verdict)
      ORDER BY key
      ON CONFLICT (key) DO UPDATE SET
        value = excluded.value,
        version = CASE
          WHEN excluded.key = ANY (${absent.map(encodeKey)}::bytea[]) THEN NULL
          ELSE excluded.version
        END
      RETURNING 1
    )
    SELECT holds FROM verdict`;
  const removals = emptied.length === 0 ? [] : [sql`
    DELETE FROM msql_kv
    WHERE key = ANY (${emptied}::bytea[]) AND value IS NULL`];

  try {
    const [[verdict]] = await sql.batch([write, ...removals]);
    return verdict!.holds ? version : null;
  } catch (error) {
    if (codeOf(error) === NOT_NULL_VIOLATION) return null;
    throw error;
  }
}

/** One row for each key, where the last mutation of a key wins. */
function rowsOf(absent: readonly Key[], mutations: readonly Mutation[]): Row[] {
  const rows = new Map<string, Row>();
  const placeholders = absent.map((key) => ({ key, value: null }));
  for (const { key, value } of [...placeholders, ...mutations]) {
    const bytes = encodeKey(key);
    rows.set(bytes.toString("latin1"), { key: bytes, value });
  }
  return [...rows.values()];
}
