import { MsqlError } from "../types/error.ts";
import type { Batch } from "../types/vector.ts";
import { Appender } from "./appender.ts";
import { defineTable, labelOf } from "./catalog.ts";
import type { Change } from "./commit_plan.ts";
import type { Committer } from "./committer.ts";
import type { Context } from "./context.ts";
import { excessOf, requireStorable } from "./footprint.ts";
import { keyText, ROOT } from "./keys.ts";
import type { Check, Key, Mutation } from "./kv.ts";
import type { Table, TableDefinition } from "./schema.ts";

/**
 * New tables, rows of any number and size, and other keys, which all land in one
 * atomic commit or not at all. `Store.begin` makes one.
 */
export class Transaction {
  readonly #context: Context;
  readonly #committer: Committer;
  readonly #created: Table[] = [];
  readonly #appenders = new Map<string, Appender>();
  readonly #checks: Check[] = [];
  readonly #mutations = new Map<string, Mutation>();
  /** Appends run in turn, and once one has failed so does the commit. */
  #appending: Promise<void> = Promise.resolve();
  #isOver = false;

  constructor(context: Context, committer: Committer) {
    this.#context = context;
    this.#committer = committer;
  }

  /** The table takes rows at once. `commit` fails if its name is taken. */
  createTable(definition: TableDefinition): Table {
    this.#requireActive();
    const table = defineTable(definition);
    this.#created.push(table);
    this.#appenderOf(table);
    return table;
  }

  /** Adds rows with every column in order. Full row groups are staged as they come. */
  append(table: Table, batch: Batch): Promise<void> {
    return this.#committer.track(() => {
      this.#requireActive();
      return this.#appending = this.#appending.then(() => {
        requireRows(table);
        if (batch.length === 0) return;
        requireShape(table, batch);
        return this.#appenderOf(table).add(batch);
      });
    });
  }

  /** Makes the commit depend on a key's version, or its absence for `null`. */
  check(key: Key, version: string | null): void {
    this.#requireCarriable(key);
    this.#checks.push({ key, version });
  }

  set(key: Key, value: Uint8Array): void {
    this.#requireCarriable(key, value);
    this.#mutations.set(keyText(key), { key, value });
  }

  delete(key: Key): void {
    this.#requireCarriable(key);
    this.#mutations.set(keyText(key), { key, value: null });
  }

  /**
   * Resolves once all is durable, to the version that the carried keys now have.
   * Fails with `conflict` only if a carried check does not hold.
   */
  commit(): Promise<string> {
    return this.#committer.track(async () => {
      this.#requireActive();
      this.#isOver = true;
      try {
        await this.#appending;
        return await this.#committer.publish(await this.#prepare());
      } catch (error) {
        await this.#discard();
        throw error;
      }
    });
  }

  /** Drops what was staged. Does nothing once `commit` has been called. */
  async abandon(): Promise<void> {
    if (this.#isOver) return;
    this.#isOver = true;
    await this.#appending.catch(() => {});
    await this.#discard();
  }

  async #prepare(): Promise<Change> {
    const appenders = [...this.#appenders.values()];
    for (const appender of appenders) {
      if (!appender.isSmall) await appender.finishGroups();
    }
    // The largest first, since each one written ahead adds a check.
    appenders.sort((a, b) => bytesOf(b) - bytesOf(a));
    while (true) {
      const change = this.#change();
      const excess = excessOf(this.#committer.footprintOf(change));
      if (!excess) return change;
      const next = appenders.shift();
      if (!next) {
        throw new MsqlError("limit_exceeded", `one commit needs ${excess}`, {
          hint: "write to fewer tables and keys at a time",
        });
      }
      await next.writeAhead();
    }
  }

  #change(): Change {
    const appenders = [...this.#appenders.values()];
    const staged = appenders.map(({ writes }) => writes);
    return {
      created: this.#created,
      additions: appenders.map(({ addition }) => addition),
      checks: [...this.#checks, ...staged.flatMap(({ checks }) => checks)],
      mutations: [
        ...this.#mutations.values(),
        ...staged.flatMap(({ mutations }) => mutations),
      ],
    };
  }

  async #discard(): Promise<void> {
    for (const appender of this.#appenders.values()) await appender.discard();
  }

  #appenderOf(table: Table): Appender {
    const appender = this.#appenders.get(table.id) ??
      new Appender(this.#context, table);
    this.#appenders.set(table.id, appender);
    return appender;
  }

  #requireActive(): void {
    if (this.#isOver) throw new MsqlError("closed", "the transaction is over");
  }

  #requireCarriable(key: Key, value?: Uint8Array): void {
    this.#requireActive();
    if (key.length === 0 || key[0] === ROOT) {
      throw new MsqlError(
        "invalid_argument",
        `a carried key must have a first part, other than "${ROOT}"`,
      );
    }
    requireStorable(key, value);
  }
}

function bytesOf({ addition, writes }: Appender): number {
  return writes.mutations
    .reduce((sum, { value }) => sum + (value?.length ?? 0), addition.size);
}

function requireRows(table: Table): void {
  if (table.query === undefined) return;
  const reason = `${labelOf(table)} is a view, and takes no rows`;
  throw new MsqlError("invalid_query", reason);
}

function requireShape(table: Table, { length, vectors }: Batch): void {
  const isWhole = vectors.length === table.columns.length &&
    vectors.every((vector) =>
      ("codes" in vector ? vector.codes : vector.values).length === length
    );
  if (isWhole) return;
  throw new MsqlError(
    "invalid_argument",
    `${labelOf(table)} needs ${table.columns.length} columns of ${length} rows`,
  );
}
