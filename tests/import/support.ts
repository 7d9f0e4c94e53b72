import { open } from "../../mod.ts";

/** Imports into a new database, and gives the report with the table. */
export async function imported(source, { into, ...options } = {}) {
  await using db = await open();
  if (into) await db.query(`CREATE TABLE x (${into})`);
  const report = await db.import("x", source, options);
  const { columns, rows } = await db.query("SELECT * FROM x");
  const shape = columns.map(({ name, type }) => `${name} ${type}`).join(", ");
  return { ...report, shape, rows, notes: report.notes.join("\n") };
}
