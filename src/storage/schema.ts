import type { DataType } from "../types/data_type.ts";

export interface ColumnDefinition {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
}

/** Names keep the spelling they were declared with, and match in any case. */
export interface QualifiedName {
  readonly namespace: string;
  readonly name: string;
}

export interface TableDefinition extends QualifiedName {
  readonly columns: readonly ColumnDefinition[];
  /** The SQL of a view, which holds no rows of its own. */
  readonly query?: string;
}

export interface StoredColumn extends ColumnDefinition {
  /** What chunks are filed under, whatever the column's name or position. */
  readonly id: number;
}

export interface Table extends TableDefinition {
  /** Never used again, not even by a later table of the same name. */
  readonly id: string;
  readonly columns: readonly StoredColumn[];
}

/** The tables at one moment. An unchanged catalog is the same object. */
export interface Catalog {
  readonly tables: readonly Table[];
  table(name: QualifiedName): Table | undefined;
}
