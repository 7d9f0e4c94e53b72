// Turns a key of any number of columns into one dense id. Each column is
// numbered by itself, and then the numbers are, a pair at a time.
import type { MemoryAccount } from "../../functions/declaration.ts";
import { type DataType, layoutOf } from "../../types/data_type.ts";
import { ABSENT, ID_SPAN, NumberKeys } from "../structures/keys.ts";
import { idMemo, UNKNOWN_ID } from "../structures/memo.ts";
import { type Cell, orNull } from "./cells.ts";
import { type Js, js } from "./js.ts";
import type { Pipeline } from "./pipeline.ts";

export type KeyTables = readonly NumberKeys[];

export function keyTables(columns: number, memory: MemoryAccount): KeyTables {
  const count = Math.max(0, 2 * columns - 1);
  return Array.from({ length: count }, () => new NumberKeys(memory));
}

export interface KeyColumn {
  readonly type: DataType;
  readonly cell: Cell;
}

/** NULL is a key like any other. `find` gives `ABSENT` for a key never added. */
export function keyId(
  pipeline: Pipeline,
  tables: Js,
  columns: readonly KeyColumn[],
  action: "add" | "find",
): Js {
  const { code } = pipeline;
  const method = action === "add" ? js`add` : js`find`;
  let used = 0;
  const nextTable = (): Js => code.hoist(js`${tables}[${used++}]`);
  const ids = columns.map((key) =>
    columnId(pipeline, nextTable(), method, key)
  );
  if (ids.length === 0) return js`0`;
  return ids.reduce((a, b) => {
    const id = js`${nextTable()}.${method}(${a} * ${ID_SPAN} + ${b})`;
    return code.declare(
      action === "add" ? id : js`(${a} | ${b}) < 0 ? ${ABSENT} : ${id}`,
    );
  });
}

function columnId(
  pipeline: Pipeline,
  table: Js,
  method: Js,
  { type, cell }: KeyColumn,
): Js {
  const { code } = pipeline;
  const { value, isNull } = cell;
  const byValue = (key: Js): Js => js`${table}.${method}Value(${key})`;
  const byNumber = js`${table}.${method}(${
    type === "bool" ? js`+` : js``
  }${value})`;
  const id = layoutOf(type) === "dictionary"
    ? byValue(orNull(cell))
    : isNull
    ? js`(${isNull} ? ${byValue(js`null`)} : ${byNumber})`
    : byNumber;
  if (!cell.entry) return code.declare(id);
  const memo = pipeline.state(idMemo).name;
  const known = code.hoist(js`${memo}.over(${cell.entry.dictionary})`);
  const place = js`${known}[${cell.entry.code}]`;
  code.line(js`if (${place} === ${UNKNOWN_ID}) ${place} = ${id};`);
  return code.declare(place);
}
