import { findWritable } from "../planner/binder/tables.ts";
import type { Vacuum } from "../sql/statement_syntax.ts";
import type { Session } from "./session.ts";
import { watching } from "./writing/attempts.ts";

/** Stopping ends only the wait for the table under way, whose rows stay the same. */
export async function vacuum(
  session: Session,
  { path }: Vacuum,
): Promise<void> {
  const { store, budget } = session;
  const catalog = await session.currentCatalog();
  const tables = path
    ? [findWritable(catalog, path)]
    : catalog.tables.filter(({ query }) => query === undefined);
  for (const table of tables) {
    await watching(store.vacuum([table]), () => budget.check());
  }
}
