import { MsqlError } from "../types/error.ts";
import type { Batch } from "../types/vector.ts";
import type { CatalogEdit } from "./catalog.ts";
import type { Change, Guard } from "./commit_plan.ts";
import type { Committer } from "./committer.ts";
import type { Context } from "./context.ts";
import { defineTable, labelOf, redefineTable } from "./definition.ts";
import { excessOf, requireStorable } from "./footprint.ts";
import { keyText, ROOT } from "./keys.ts";
import type { Check, Key, Mutation } from "./kv.ts";
import type { RowSet } from "./row_set.ts";
import type { Catalog, Table, TableDefinition } from "./schema.ts";
import type { TableSnapshot } from "./snapshot.ts";
import { TableChange } from "./table_change.ts";

export { Overtaken } from "./catalog.ts";

const NO_EDIT: CatalogEdit = { created: [], altered: [], dropped: [] };

/**
 * Changes to the catalog, to rows of any number and size, and to other keys,
 * which all land in one atomic commit or not at all. `Store.begin` makes one.
 */
export class Transaction {
  readonly #context: Context;
  readonly #committer: Committer;
  readonly #tables = new Map<string, TableChange>();
  readonly #checks: Check[] = [];
  readonly #mutations = new Map<string, Mutation>();
  #edit: CatalogEdit | undefined;
  /** Appends run in turn, and once one has failed so does the commit. */
  #appending: Promise<void> = Promise.resolve();
  #isOver = false;

  constructor(context: Context, committer: Committer) {
    this.#context = context;
    this.#committer = committer;
  }

  /** The table takes rows at once. `commit` fails if its name is taken. */
  createTable(definition: TableDefinition): Table {
    const table = defineTable(definition);
    this.#editCatalog("created", table);
    return table;
  }

  /** Columns that have an `id` are kept. Rows are then added to the result. */
  alterTable(table: Table, definition: TableDefinition): Table {
    if (table.damage) throw table.damage;
    const altered = redefineTable(table, definition);
    this.#editCatalog("altered", altered);
    return altered;
  }

  dropTable(table: Table): void {
    this.#editCatalog("dropped", table);
  }

  /** The commit is `Overtaken` unless the catalog is still this one. */
  dependOn(basis: Catalog): void {
    this.#requireActive();
    this.#edit = { ...this.#edit ?? NO_EDIT, basis };
  }

  /** The commit is `Overtaken` if the table has been altered since this edition. */
  dependOnEdition(table: Table): void {
    this.#requireActive();
    this.#changeOf(table).needsEdition = true;
  }

  /**
   * Once for a table. The commit is `Overtaken` if another has altered the table,
   * or deleted any of its rows, since `seen`.
   */
  deleteRows(table: Table, seen: TableSnapshot, rows: RowSet): void {
    this.#requireActive();
    requireRows(table);
    if (rows.size > 0) this.#changeOf(table).delete(rows, seen.nextRow);
  }

  /** The commit is `Overtaken` if rows that others have added clash with it. */
  guard(table: Table, guard: Guard): void {
    this.#requireActive();
    this.#changeOf(table).guard = guard;
  }

  /** Adds rows with every column in order. Full row groups are staged as they come. */
  append(table: Table, batch: Batch): Promise<void> {
    return this.#committer.track(() => {
      this.#requireActive();
      return this.#appending = this.#appending.then(() => {
        requireRows(table);
        if (batch.length === 0) return;
        requireShape(table, batch);
        return this.#changeOf(table).add(batch);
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
   * Fails with `conflict` only if it is `Overtaken`, or a carried check does not hold.
   */
  commit(): Promise<string> {
    return this.#committer.track(async () => {
      this.#requireActive();
      this.#isOver = true;
      try {
        await this.#appending;
        const version = await this.#committer.publish(await this.#prepare());
        for (const change of this.#tables.values()) change.published();
        return version;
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
    const tables = [...this.#tables.values()];
    for (const table of tables) await table.finish();
    // The largest first, since each one written ahead adds a check.
    tables.sort((a, b) => bytesOf(b) - bytesOf(a));
    while (true) {
      const change = this.#change();
      const excess = excessOf(this.#committer.footprintOf(change));
      if (!excess) return change;
      const next = tables.shift();
      if (!next) {
        throw new MsqlError("limit_exceeded", `one commit needs ${excess}`, {
          hint: "write to fewer tables and keys at a time",
        });
      }
      await next.writeAhead();
    }
  }

  #change(): Change {
    const tables = [...this.#tables.values()];
    const staged = tables.map(({ writes }) => writes);
    return {
      edit: this.#edit,
      additions: tables.map(({ addition }) => addition),
      checks: [...this.#checks, ...staged.flatMap(({ checks }) => checks)],
      mutations: [
        ...this.#mutations.values(),
        ...staged.flatMap(({ mutations }) => mutations),
      ],
    };
  }

  async #discard(): Promise<void> {
    for (const change of this.#tables.values()) await change.discard();
  }

  #editCatalog(how: "created" | "altered" | "dropped", table: Table): void {
    this.#requireActive();
    if (this.#tables.has(table.id)) {
      const reason = `${labelOf(table)} was changed before it was ${how}`;
      throw new MsqlError("invalid_argument", reason);
    }
    const edit = this.#edit ?? NO_EDIT;
    this.#edit = { ...edit, [how]: [...edit[how], table] };
    this.#changeOf(table);
  }

  #changeOf(table: Table): TableChange {
    const change = this.#tables.get(table.id) ??
      new TableChange(this.#context, table);
    this.#tables.set(table.id, change);
    return change;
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

function bytesOf({ addition, writes }: TableChange): number {
  return writes.mutations
    .reduce((sum, { value }) => sum + (value?.length ?? 0), addition.size);
}

function requireRows(table: Table): void {
  if (table.damage) throw table.damage;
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
