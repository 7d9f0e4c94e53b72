import { MsqlError, quoted } from "../types/error.ts";
import type { Writes } from "./footprint.ts";
import {
  CATALOG_KEY,
  CATALOG_PREFIX,
  definitionKey,
  randomId,
} from "./keys.ts";
import { type Entry, KV_LIMITS, type KvStore } from "./kv.ts";
import { sealJson, unsealJson } from "./record.ts";
import type {
  Catalog,
  QualifiedName,
  Table,
  TableDefinition,
} from "./schema.ts";

/** One range, and so one snapshot, holds the catalog or every table's head. */
export const MAX_TABLES = KV_LIMITS.rangeEntries - 1;
export const MAX_COLUMNS = 1000;

const WHAT = "the database's catalog";

/** A table as messages name it. */
export function labelOf({ namespace, name }: QualifiedName): string {
  return `table ${quoted(`${namespace}.${name}`)}`;
}

export function tableGone(table: Table): MsqlError {
  return new MsqlError("unknown_table", `${labelOf(table)} does not exist`);
}

function lookupKey({ namespace, name }: QualifiedName): string {
  return `${namespace.toLowerCase()}\0${name.toLowerCase()}`;
}

/** Gives a table and its columns their ids. Column id 0 is kept for row numbers. */
export function defineTable(definition: TableDefinition): Table {
  const { namespace, name, query } = definition;
  const columns = definition.columns.map(({ name, type, nullable }, index) => (
    { id: index + 1, name, type, nullable }
  ));
  const table = {
    id: randomId(),
    namespace,
    name,
    columns,
    ...query && { query },
  };
  if (columns.length > MAX_COLUMNS) {
    throw new MsqlError(
      "limit_exceeded",
      `${
        labelOf(table)
      } has ${columns.length} columns, and the limit is ${MAX_COLUMNS}`,
    );
  }
  if (encodeTable(table).length > KV_LIMITS.valueBytes) {
    throw new MsqlError(
      "limit_exceeded",
      `the definition of ${
        labelOf(table)
      } is longer than ${KV_LIMITS.valueBytes} bytes`,
      { hint: query ? "split the view" : "use fewer columns or shorter names" },
    );
  }
  return table;
}

type ColumnRecord = [
  id: number,
  name: string,
  type: Table["columns"][number]["type"],
  nullable: boolean,
];

function encodeTable(table: Table): Uint8Array {
  const columns = table.columns.map((column): ColumnRecord => [
    column.id,
    column.name,
    column.type,
    column.nullable,
  ]);
  return sealJson({ ...table, columns });
}

function decodeTable({ value }: Entry): Table {
  type TableRecord = Omit<Table, "columns"> & { columns: ColumnRecord[] };
  const record = unsealJson<TableRecord>(value, WHAT);
  const columns = record.columns.map(([id, name, type, nullable]) => (
    { id, name, type, nullable }
  ));
  return { ...record, columns };
}

/** The catalog at one version of its revision key, which every change writes. */
export class StoredCatalog implements Catalog {
  /** In order of name. */
  readonly tables: readonly Table[];
  readonly revision: number;
  readonly version: string | null;
  readonly #byName: ReadonlyMap<string, Table>;

  constructor(
    tables: readonly Table[],
    revision: number,
    version: string | null,
  ) {
    this.#byName = new Map(tables.map((table) => [lookupKey(table), table]));
    this.tables = [...this.#byName.keys()].sort()
      .map((key) => this.#byName.get(key)!);
    this.revision = revision;
    this.version = version;
  }

  table(name: QualifiedName): Table | undefined {
    return this.#byName.get(lookupKey(name));
  }

  /** Why these tables cannot be added, if they cannot. */
  objectionTo(tables: readonly Table[]): MsqlError | undefined {
    const taken = tables.find((table, index) =>
      this.table(table) ||
      tables.findIndex((other) => lookupKey(other) === lookupKey(table)) < index
    );
    if (taken) {
      return new MsqlError(
        "already_exists",
        `${labelOf(taken)} already exists`,
      );
    }
    if (this.tables.length + tables.length <= MAX_TABLES) return undefined;
    return new MsqlError(
      "limit_exceeded",
      `a database holds at most ${MAX_TABLES} tables`,
    );
  }

  writesToAdd(tables: readonly Table[]): Writes {
    if (tables.length === 0) return { checks: [], mutations: [] };
    return {
      checks: [{ key: CATALOG_KEY, version: this.version }],
      mutations: [
        { key: CATALOG_KEY, value: sealJson({ revision: this.revision + 1 }) },
        ...tables.map((table) => (
          { key: definitionKey(table.id), value: encodeTable(table) }
        )),
      ],
    };
  }

  /** The catalog once `writesToAdd` has landed. */
  adding(tables: readonly Table[], version: string): StoredCatalog {
    const all = [...this.tables, ...tables];
    return new StoredCatalog(all, this.revision + 1, version);
  }
}

/** Holds the newest catalog that this process has seen. */
export class Catalogs {
  readonly #kv: KvStore;
  #latest = new StoredCatalog([], 0, null);

  constructor(kv: KvStore) {
    this.#kv = kv;
  }

  get latest(): StoredCatalog {
    return this.#latest;
  }

  offer(catalog: StoredCatalog): void {
    if (catalog.revision > this.#latest.revision) this.#latest = catalog;
  }

  async refresh(): Promise<void> {
    const [first, ...definitions] = await this.#kv.range(CATALOG_PREFIX, {
      limit: KV_LIMITS.rangeEntries,
    });
    if (!first) return;
    const { revision } = unsealJson<{ revision: number }>(first.value, WHAT);
    const tables = definitions.map(decodeTable);
    this.offer(new StoredCatalog(tables, revision, first.version));
  }
}
