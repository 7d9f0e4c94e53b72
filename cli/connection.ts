import type { Rows } from "../src/types/result.ts";
import type { Params } from "./options.ts";

export interface RunOptions {
  readonly params?: Params;
  readonly signal?: AbortSignal;
}

/** A database of this process or behind an endpoint. Both fail alike. */
export interface Connection extends AsyncDisposable {
  /** The path of a database file that has not been made yet. */
  readonly missingFile?: string;
  /** The last statement's rows, in one batch or more. */
  stream(sql: string, options?: RunOptions): AsyncIterable<Rows>;
  /** Runs statements that give no rows, and counts those that they wrote. */
  execute(sql: string, options?: RunOptions): Promise<number>;
}
