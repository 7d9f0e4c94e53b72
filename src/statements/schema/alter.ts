// ALTER TABLE. Columns are added, dropped and renamed with no row rewritten.
import { type Binder, checkCount } from "../../planner/binder/binder.ts";
import { invalidQuery, isNamed, spell } from "../../planner/binder/scope.ts";
import {
  findColumn,
  findWritable,
  qualify,
} from "../../planner/binder/tables.ts";
import type * as sql from "../../sql/statement_syntax.ts";
import type { Name, Path } from "../../sql/syntax.ts";
import { columnNamed, type Table } from "../../storage/schema.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import type { Session } from "../session.ts";
import { untilCommitted, watching } from "../writing/attempts.ts";
import { declare, newName, withOptions } from "./definition.ts";
import { requireViewsIntact, supposing } from "./views.ts";

export function alter(
  session: Session,
  { path, ifExists, alterations }: sql.AlterTable,
): Promise<void> {
  return untilCommitted(session, async (transaction) => {
    const { bound: draft, snapshot } = await session.bind((binder) => {
      const { catalog } = binder.environment;
      if (ifExists && !catalog.table(qualify(path))) return undefined;
      const draft = new Draft(binder, findWritable(catalog, path), path);
      for (const alteration of alterations) draft.apply(alteration);
      const after = supposing(catalog, [draft.old], [draft.table]);
      requireViewsIntact(catalog, after, path[0]!.offset);
      return draft;
    });
    if (!draft || draft.table === draft.old) return;
    const { old, table, varying } = draft;
    if (varying && snapshot.table(old).rowCount > 0) {
      const reason = "the rows already there would all get one value of " +
        `the DEFAULT of ${quoted(varying.text)}`;
      const hint = "add the column with a constant default, then UPDATE it";
      throw invalidQuery(reason, varying.offset, hint);
    }
    // Expired rows are only hidden at first, and must not come back.
    const mayRevive =
      columnNamed(table, table.time)?.id !== columnNamed(old, old.time)?.id ||
      (table.retention ?? Infinity) > (old.retention ?? Infinity);
    if (old.retention !== undefined && mayRevive) {
      await watching(session.store.vacuum([old]), () => session.budget.check());
    }
    const columns = table.columns
      .map(({ id, ...column }) => id < 0 ? column : { ...column, id });
    transaction.dependOn(snapshot.catalog);
    transaction.alterTable(old, { ...table, columns });
    await transaction.commit();
  });
}

/** A table as the alterations so far leave it. New columns have ids below 0. */
class Draft {
  table: Table;
  /** A new column whose default differs from row to row. */
  varying: Name | undefined;
  #added = 0;

  constructor(
    private readonly binder: Binder,
    readonly old: Table,
    private readonly path: Path,
  ) {
    this.table = old;
  }

  apply(alteration: sql.Alteration): void {
    switch (alteration.kind) {
      case "add":
        if (alteration.ifNotExists && this.#has(alteration.column.name)) return;
        return this.#add(alteration.column);
      case "drop":
        if (alteration.ifExists && !this.#has(alteration.column)) return;
        return this.#drop(alteration.column);
      case "rename_column":
        return this.#renameColumn(alteration.column, alteration.to);
      case "rename":
        return this.#rename(alteration.to);
      case "set":
        this.table = withOptions(this.binder, this.table, alteration.options);
        return;
      case "reset":
        return this.#reset(alteration.options);
    }
  }

  #has({ text }: Name): boolean {
    return this.table.columns.some(({ name }) => isNamed(name, text));
  }

  #add(declaration: sql.ColumnDeclaration): void {
    const { name } = declaration;
    if (this.#has(name)) throw alreadyExists("column", [name]);
    if (!declaration.nullable && !declaration.default) {
      const reason = `the new column ${quoted(name.text)} is NOT NULL`;
      throw invalidQuery(`${reason}, so it needs a DEFAULT`, name.offset);
    }
    const { column, value, varies } = declare(this.binder, declaration);
    if (varies) {
      this.varying = name;
      this.binder.tables.add(this.old);
    }
    const added = { ...column, id: -++this.#added, fill: value ?? undefined };
    this.table = { ...this.table, columns: [...this.table.columns, added] };
    checkCount("columns", this.table.columns, name.offset);
  }

  #drop(dropped: Name): void {
    const { table } = this;
    const { name } = findColumn(table.columns, dropped);
    const refuse = (why: string, hint?: string): MsqlError =>
      invalidQuery(`column ${quoted(name)} ${why}`, dropped.offset, hint);
    if (table.primaryKey?.includes(name)) throw refuse("is in the PRIMARY KEY");
    for (const option of ["time", "series"] as const) {
      if (table[option] !== name) continue;
      throw refuse(`is the table's ${option}`, `RESET (${option}) first`);
    }
    if (table.columns.length === 1) {
      throw refuse("is the table's last", "drop the table");
    }
    const columns = table.columns.filter((column) => column.name !== name);
    this.table = { ...table, columns };
  }

  #renameColumn(from: Name, to: Name): void {
    const { table } = this;
    const old = findColumn(table.columns, from).name;
    if (!isNamed(old, to.text) && this.#has(to)) {
      throw alreadyExists("column", [to]);
    }
    const renamed = (name: string): string => name === old ? to.text : name;
    this.table = {
      ...table,
      columns: table.columns.map((c) => ({ ...c, name: renamed(c.name) })),
      primaryKey: table.primaryKey?.map(renamed),
      time: table.time && renamed(table.time),
      series: table.series && renamed(table.series),
    };
  }

  /** A bare name leaves the table in its namespace. */
  #rename(to: Path): void {
    const namespace = { text: this.table.namespace, offset: to[0]!.offset };
    const name = newName(to.length === 1 ? [namespace, ...to] : to);
    const holder = this.binder.environment.catalog.table(name);
    if (holder && holder !== this.old) throw alreadyExists("table", to);
    this.table = { ...this.table, ...name };
  }

  #reset(options: readonly sql.TableOption["name"][]): void {
    for (const name of options) {
      this.table = { ...this.table, [name]: undefined };
    }
    if (this.table.retention !== undefined && this.table.time === undefined) {
      const reason = "retention needs a time column";
      throw invalidQuery(reason, this.path[0]!.offset, "reset them together");
    }
  }
}

function alreadyExists(what: string, path: Path): MsqlError {
  const reason = `${what} ${quoted(spell(path))} already exists`;
  return new MsqlError("already_exists", reason, { offset: path[0]!.offset });
}
