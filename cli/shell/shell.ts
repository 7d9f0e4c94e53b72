import { createWriter, type OutputFormat } from "../../src/formats/render.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Rows } from "../../src/types/result.ts";
import type { Connection } from "../connection.ts";
import { complain, note } from "../messages.ts";
import { OutputClosed, printResult } from "../output.ts";
import { readSql } from "../read_sql.ts";
import { type Controls, runCommand } from "./commands.ts";
import { type Input, Splitter } from "./splitter.ts";

const SHOWN_ROWS = 40;
const DEEPEST_READ = 16;
const CHANGE = /^(insert|update|delete|create|alter|drop|vacuum)\b/i;

/** A failure that the user has been told of. */
class Reported extends Error {}

/** Runs statements and dot commands, wherever they come from. */
export class Shell implements Controls {
  maxRows: number;
  isTimed: boolean;
  hasQuit = false;
  #readDepth = 0;

  constructor(
    readonly db: Connection,
    public format: OutputFormat,
    private readonly isInteractive: boolean,
  ) {
    this.isTimed = isInteractive;
    const isWatched = isInteractive && Deno.stdout.isTerminal();
    this.maxRows = isWatched ? SHOWN_ROWS : Infinity;
  }

  /** Says whether it succeeded. If not, the user has been told why. */
  async run(input: Input, signal?: AbortSignal): Promise<boolean> {
    try {
      signal?.throwIfAborted();
      if (input.kind === "sql") await this.#runSql(input.text, signal);
      else await runCommand(this, input.text, signal);
      return true;
    } catch (error) {
      if (error instanceof OutputClosed) throw error;
      if (error instanceof Reported) return false;
      if (signal?.aborted) note("cancelled");
      else complain(this.#placed(error, input));
      return false;
    }
  }

  show(sql: string, signal?: AbortSignal): Promise<void> {
    return this.#print(this.db.stream(sql, { signal }));
  }

  async read(path: string, signal?: AbortSignal): Promise<void> {
    if (this.#readDepth === DEEPEST_READ) {
      const reason = `.read nests deeper than ${DEEPEST_READ} files`;
      throw new MsqlError("limit_exceeded", reason);
    }
    const splitter = new Splitter();
    const inputs = splitter.feed(await readSql(path === "-" ? "./-" : path));
    this.#readDepth++;
    try {
      for (const input of inputs.concat(splitter.end())) {
        if (this.hasQuit) return;
        if (await this.run(input, signal)) continue;
        note(`stopped at line ${input.line} of ${JSON.stringify(path)}`);
        throw new Reported();
      }
    } finally {
      this.#readDepth--;
    }
  }

  async #runSql(sql: string, signal?: AbortSignal): Promise<void> {
    const started = performance.now();
    const summary = CHANGE.test(sql)
      ? await this.#change(sql, signal)
      : await this.#query(sql, signal);
    const time = this.isTimed ? duration(performance.now() - started) : "";
    if (time) note(`${summary.text} in ${time}${summary.caveat ?? ""}`);
    else if (this.isInteractive || summary.caveat) {
      note(summary.text + (summary.caveat ?? ""));
    }
  }

  async #change(sql: string, signal?: AbortSignal): Promise<Summary> {
    const written = await this.db.execute(sql, { signal }).catch((error) => {
      // An endpoint may have committed before it saw the client go.
      const isUnsure = signal?.aborted && error.code !== "aborted";
      if (isUnsure) note("the change may have been made all the same");
      throw error;
    });
    const isCounted = written > 0 || /^(insert|update|delete)/i.test(sql);
    return { text: isCounted ? `${rowCount(written)} changed` : "done" };
  }

  async #query(sql: string, signal?: AbortSignal): Promise<Summary> {
    // Other formats are for programs, which must get every row.
    const most = this.format === "table" ? this.maxRows : Infinity;
    const batches = this.db.stream(sql, { signal });
    let total = 0;
    await this.#print(async function* () {
      for await (const { columns, rows } of batches) {
        yield { columns, rows: rows.slice(0, Math.max(0, most - total)) };
        total += rows.length;
      }
    }());
    const caveat = total > most
      ? ` (the first ${most} shown; .maxrows 0 shows all)`
      : undefined;
    return { text: rowCount(total), caveat };
  }

  #print(batches: AsyncIterable<Rows>): Promise<void> {
    return printResult(
      batches,
      (columns) => createWriter(columns, this.format),
    );
  }

  /** In a script, lines count from its start and not from the statement's. */
  #placed(error: unknown, { kind, line }: Input): unknown {
    const isScript = !this.isInteractive || this.#readDepth > 0;
    if (
      isScript && kind === "sql" && error instanceof MsqlError && error.line
    ) {
      error.line += line - 1;
    }
    return error;
  }
}

interface Summary {
  readonly text: string;
  readonly caveat?: string;
}

function rowCount(count: number): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? "row" : "rows"}`;
}

function duration(ms: number): string {
  return ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(2)} s`;
}
