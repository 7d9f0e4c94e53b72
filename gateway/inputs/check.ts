import type { StoredDatabase } from "../../src/database.ts";
import { findWritable } from "../../src/planner/binder/tables.ts";
import type { Table } from "../../src/storage/schema.ts";
import { familyOf } from "../../src/types/data_type.ts";
import { MsqlError, quoted } from "../../src/types/error.ts";
import { didYouMean } from "../../src/types/suggest.ts";
import type { Config } from "../config/config.ts";
import type { InputConfig } from "../config/inputs.ts";
import { createRejects, REJECTS } from "./rejects.ts";

/** Tries the inputs on a rehearsal's tables, and adds the one for rejects. */
export async function checkInputs(
  { inputs, source }: Config,
  db: StoredDatabase,
): Promise<void> {
  await createRejects(db);
  const rejects = await db.table(REJECTS);
  for (const [index, input] of inputs.entries()) {
    const blame = <T>(key: string, task: () => Promise<T>): Promise<T> =>
      source.blame(["input", index, key], "input", task);
    const table = await blame("table", async () => {
      const table = await db.writingSession().table(input.table, findWritable);
      if (table.id !== rejects.id) return table;
      throw new MsqlError("invalid_query", `${REJECTS} is the gateway's own`);
    });
    await blame("columns", () => Promise.resolve(checkColumns(input, table)));
  }
}

function checkColumns(input: InputConfig, { columns }: Table): void {
  const seen = new Set<string>();
  for (const [name, fields] of input.columns) {
    const fault = (reason: string, hint?: string): MsqlError =>
      new MsqlError("invalid_query", `${quoted(name)} ${reason}`, { hint });
    const folded = name.toLowerCase();
    const column = columns.find((one) => one.name.toLowerCase() === folded);
    if (!column) {
      const hint = didYouMean(name, columns.map(({ name }) => name));
      throw fault(`is not a column of ${quoted(input.table)}`, hint);
    }
    if (seen.has(folded)) throw fault("is mapped twice");
    seen.add(folded);
    const takesArrival = fields.some(({ from }) => from === "arrival");
    if (takesArrival && familyOf(column.type) !== "instant") {
      throw fault(`is ${column.type}, and $arrival needs ts or epoch`);
    }
  }
}
