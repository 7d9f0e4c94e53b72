import type { Sql } from "postgres";
import type {
  Check,
  Entry,
  Key,
  KvStore,
  Mutation,
  RangeOptions,
} from "../storage/kv.ts";
import { Calls, retrying } from "./kv_calls.ts";
import { commit } from "./postgres_commit.ts";
import { createPool } from "./postgres_connect.ts";
import { isContention, isDisconnection, translate } from "./postgres_error.ts";
import { decodeKey, encodeEnd, encodeKey } from "./postgres_key.ts";
import { requireTable } from "./postgres_table.ts";

const MAX_REREADS = 3;
/** How long a server gets to see a connection off. */
const CLOSE_SECONDS = 1;

interface Row {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly version: string;
}

/** Opens the table `msql_kv` at a `postgres://` URL, and makes it if need be. */
export async function openPostgres(
  url: string,
  mustExist = false,
): Promise<KvStore> {
  let sql: Sql | undefined;
  try {
    sql = createPool(url);
    await requireTable(sql, mustExist);
    return new PostgresStore(sql);
  } catch (error) {
    await sql?.end({ timeout: CLOSE_SECONDS });
    const { host, port } = sql?.options ?? {};
    const address = host?.map((name, i) => `${name}:${port![i]}`);
    throw translate(
      error,
      `cannot open PostgreSQL${address ? ` at ${address.join(", ")}` : ""}`,
    );
  }
}

class PostgresStore implements KvStore {
  readonly #sql: Sql;
  readonly #calls = new Calls(translate);

  constructor(sql: Sql) {
    this.#sql = sql;
  }

  getMany(keys: readonly Key[]): Promise<(Entry | null)[]> {
    return this.#read(async () => {
      const wanted = keys.map(encodeKey);
      const rows = await this.#sql<Row[]>`
        SELECT key, value, version FROM msql_kv
        WHERE key = ANY (${wanted}::bytea[])`;
      return wanted.map((key) => {
        const row = rows.find((row) => key.equals(row.key));
        return row ? entryOf(row) : null;
      });
    });
  }

  range(prefix: Key, { after, limit }: RangeOptions): Promise<Entry[]> {
    return this.#read(async () => {
      const rows = await this.#sql<Row[]>`
        SELECT key, value, version FROM msql_kv
        WHERE key > ${encodeKey(after ?? prefix)}::bytea
          AND key < ${encodeEnd(prefix)}::bytea
        ORDER BY key LIMIT ${limit}`;
      return Array.from(rows, entryOf);
    });
  }

  // One that loses its connection may have landed, so it is not sent again.
  commit(
    checks: readonly Check[],
    mutations: readonly Mutation[],
  ): Promise<string | null> {
    return this.#calls.write(() =>
      retrying(isContention, () => commit(this.#sql, checks, mutations))
    );
  }

  close(): Promise<void> {
    return this.#calls.close(() => this.#sql.end({ timeout: CLOSE_SECONDS }));
  }

  #read<T>(work: () => Promise<T>): Promise<T> {
    const isPassing = (error: unknown, round: number): boolean =>
      isContention(error) || (isDisconnection(error) && round < MAX_REREADS);
    return this.#calls.read(() => retrying(isPassing, work));
  }
}

function entryOf({ key, value, version }: Row): Entry {
  // A copy, as a Buffer may be a view of a larger one, and its `slice` does not copy.
  return { key: decodeKey(key), value: new Uint8Array(value), version };
}
