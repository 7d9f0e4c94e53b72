// A table's definition, as the catalog stores it.
import { packBytes, unpackBytes } from "../types/bytes.ts";
import type { DataType } from "../types/data_type.ts";
import { MsqlError, quoted } from "../types/error.ts";
import { valueAt } from "../types/vector.ts";
import { filled } from "./batches.ts";
import { ByteWriter } from "./codec/bytes.ts";
import { decodeChunk, encodeChunk } from "./codec/chunk.ts";
import { randomId } from "./keys.ts";
import { KV_LIMITS } from "./kv.ts";
import { sealJson, unsealJson } from "./record.ts";
import type {
  ColumnDefinition,
  QualifiedName,
  StoredColumn,
  Table,
  TableDefinition,
} from "./schema.ts";

export const MAX_COLUMNS = 1000;

/** `fill` is a chunk of one row, in base64. */
type ColumnRecord = [
  id: number,
  name: string,
  type: DataType,
  nullable: boolean,
  more?: { default?: string; fill?: string },
];

/** A table as messages name it. */
export function labelOf({ namespace, name }: QualifiedName): string {
  return `table ${quoted(`${namespace}.${name}`)}`;
}

export function defineTable(definition: TableDefinition): Table {
  const columns = definition.columns
    .map((column, index) => storedColumn(column, index + 1));
  const identity = { id: randomId(), edition: 0, lastColumnId: columns.length };
  return checked(definition, identity, columns);
}

/** The next edition. Columns that have an `id` are kept, and the others are new. */
export function redefineTable(
  table: Table,
  definition: TableDefinition,
): Table {
  let { lastColumnId } = table;
  const columns = definition.columns.map((column) =>
    storedColumn(column, (column as Partial<StoredColumn>).id ?? ++lastColumnId)
  );
  const identity = { id: table.id, edition: table.edition + 1, lastColumnId };
  return checked(definition, identity, columns);
}

function storedColumn(column: ColumnDefinition, id: number): StoredColumn {
  const { name, type, nullable, fill } = column;
  return withoutBlanks({
    id,
    name,
    type,
    nullable,
    default: column.default,
    fill,
  });
}

function checked(
  definition: TableDefinition,
  identity: Pick<Table, "id" | "edition" | "lastColumnId">,
  columns: readonly StoredColumn[],
): Table {
  const { namespace, name, query, primaryKey, time, retention, series } =
    definition;
  const table = withoutBlanks({
    ...identity,
    ...{ namespace, name, columns, query, primaryKey, time, retention, series },
  });
  if (columns.length > MAX_COLUMNS) {
    const reason = `${labelOf(table)} has ${columns.length} columns, ` +
      `and the limit is ${MAX_COLUMNS}`;
    throw new MsqlError("limit_exceeded", reason);
  }
  if (encodeTable(table).length > KV_LIMITS.valueBytes) {
    const reason = `the definition of ${labelOf(table)} ` +
      `is longer than ${KV_LIMITS.valueBytes} bytes`;
    throw new MsqlError("limit_exceeded", reason, {
      hint: query ? "split the view" : "use fewer columns or shorter names",
    });
  }
  return table;
}

/** So that a definition equals itself after a round trip through JSON. */
function withoutBlanks<T extends object>(record: T): T {
  const given = Object.entries(record).filter(([, v]) => (v ?? null) !== null);
  return Object.fromEntries(given) as T;
}

export function encodeTable(table: Table): Uint8Array {
  return sealJson({ ...table, columns: table.columns.map(encodeColumn) });
}

function encodeColumn(column: StoredColumn): ColumnRecord {
  const { id, name, type, nullable } = column;
  const fill = column.fill === undefined
    ? undefined
    : btoa(packBytes(encodeChunk(new ByteWriter(), type, filled(column, 1))));
  return (fill ?? column.default) === undefined
    ? [id, name, type, nullable]
    : [id, name, type, nullable, { default: column.default, fill }];
}

export function decodeTable(bytes: Uint8Array, what: string): Table {
  type TableRecord = Omit<Table, "columns"> & { columns: ColumnRecord[] };
  const record = unsealJson<TableRecord>(bytes, what);
  return { ...record, columns: record.columns.map(decodeColumn) };
}

function decodeColumn(record: ColumnRecord): StoredColumn {
  const [id, name, type, nullable, more] = record;
  const fill = more?.fill &&
    valueAt(type, decodeChunk(unpackBytes(atob(more.fill)), type, 1), 0);
  return storedColumn(
    { name, type, nullable, default: more?.default, fill },
    id,
  );
}
