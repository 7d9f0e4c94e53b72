import { existsSync } from "node:fs";
import type { Database } from "../src/database.ts";
import { open } from "../src/platform/open.ts";
import { parse } from "../src/sql/parser.ts";
import { MsqlError } from "../src/types/error.ts";
import type { Rows } from "../src/types/result.ts";
import type { Connection, RunOptions } from "./connection.ts";
import { isFile } from "./options.ts";

/** An empty database stands in for a missing file, until something is stored. */
export class LocalConnection implements Connection {
  private constructor(
    private db: Database,
    private readonly map: string | undefined,
    public missingFile: string | undefined,
  ) {}

  static async open(location: string, map?: string): Promise<LocalConnection> {
    const isMissing = isMissingFile(location);
    const db = await open(isMissing ? ":memory:" : location, { map });
    return new LocalConnection(db, map, isMissing ? location : undefined);
  }

  async *stream(
    sql: string,
    { params, signal }: RunOptions = {},
  ): AsyncIterable<Rows> {
    await this.#prepareFor(sql);
    try {
      yield* this.db.stream(sql, params, { signal });
    } catch (error) {
      throw this.#explained(error);
    }
  }

  async execute(
    sql: string,
    { params, signal }: RunOptions = {},
  ): Promise<number> {
    await this.#prepareFor(sql);
    try {
      return (await this.db.query(sql, params, { signal })).stats.rowsWritten;
    } catch (error) {
      throw this.#explained(error);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.db.close();
  }

  async #prepareFor(sql: string): Promise<void> {
    const { db: standIn, missingFile, map } = this;
    if (missingFile === undefined) return;
    // Another process may have made it meanwhile.
    if (isMissingFile(missingFile) && !mayFillEmptyDatabase(sql)) return;
    this.db = await open(missingFile, { map });
    this.missingFile = undefined;
    await standIn.close();
  }

  #explained(error: unknown): unknown {
    const missesTable = error instanceof MsqlError &&
      error.code === "unknown_table";
    if (!missesTable || this.missingFile === undefined) return error;
    const name = JSON.stringify(this.missingFile);
    return new MsqlError(
      error.code,
      `${error.reason}: there is no database ${name}`,
      { hint: "check --db, or run CREATE TABLE to make it" },
    );
  }
}

export function isMissingFile(location: string): boolean {
  return isFile(location) && !existsSync(location);
}

// With no table to write to, a change fails, and nothing after it runs.
function mayFillEmptyDatabase(sql: string): boolean {
  try {
    const firstWrite = parse(sql)
      .find(({ kind }) => /^(create|insert|update|delete)/.test(kind));
    return firstWrite?.kind.startsWith("create") ?? false;
  } catch {
    return false; // Running it reports the fault, with its place.
  }
}
