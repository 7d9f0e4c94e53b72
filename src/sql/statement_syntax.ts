// The syntax trees of whole statements.
import type { DataType } from "../types/data_type.ts";
import type { Expression, Name, Path, Query, Source } from "./syntax.ts";

export interface ColumnDeclaration {
  name: Name;
  type: DataType;
  nullable: boolean;
  /** The expression as written. */
  default?: { text: string; offset: number };
}

export type TableOption =
  & { offset: number }
  & (
    | { name: "time" | "series"; column: Name }
    | { name: "retention"; period: Expression }
  );

interface Creation {
  path: Path;
  ifNotExists: boolean;
}

export interface CreateTable extends Creation {
  kind: "create_table";
  columns: ColumnDeclaration[];
  primaryKey: Name[];
  options: TableOption[];
}

export interface CreateTableAs extends Creation {
  kind: "create_table_as";
  columns: Name[];
  options: TableOption[];
  query: Query;
}

export interface CreateView extends Creation {
  kind: "create_view";
  orReplace: boolean;
  columns: Name[];
  query: Query;
  /** The query as written. */
  text: string;
}

export interface Drop {
  kind: "drop";
  subject: "table" | "view";
  ifExists: boolean;
  paths: Path[];
}

export type Alteration =
  | { kind: "add"; column: ColumnDeclaration; ifNotExists: boolean }
  | { kind: "drop"; column: Name; ifExists: boolean }
  | { kind: "rename_column"; column: Name; to: Name }
  | { kind: "rename"; to: Path }
  | { kind: "set"; options: TableOption[] }
  | { kind: "reset"; options: TableOption["name"][] };

export interface AlterTable {
  kind: "alter_table";
  path: Path;
  ifExists: boolean;
  alterations: Alteration[];
}

/** The table whose rows a statement changes. */
export interface Target {
  path: Path;
  alias?: Name;
}

export interface Assignment {
  column: Name;
  value: Expression | "default";
}

export interface OnConflict {
  offset: number;
  columns: Name[];
  /** None for DO NOTHING. */
  assignments: Assignment[];
  where?: Expression;
}

export interface Insert extends Target {
  kind: "insert";
  columns: Name[];
  /** Absent for DEFAULT VALUES. */
  query?: Query;
  onConflict?: OnConflict;
}

/** A DELETE, which TRUNCATE is too, has no assignments. */
export interface Change extends Target {
  kind: "update" | "delete";
  assignments: Assignment[];
  from?: Source;
  where?: Expression;
}

export interface Vacuum {
  kind: "vacuum";
  path?: Path;
}

export interface Explain {
  kind: "explain";
  analyze: boolean;
  query: Query;
}

export type Describe =
  | { kind: "describe"; subject: "database" }
  | { kind: "describe"; subject: "namespace" | "table"; path: Path };

export type StatementForm =
  | { kind: "query"; query: Query }
  | CreateTable
  | CreateTableAs
  | CreateView
  | Drop
  | AlterTable
  | Insert
  | Change
  | Vacuum
  | Describe
  | Explain;

export type Statement = StatementForm & { readonly offset: number };
