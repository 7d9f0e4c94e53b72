// When one write to a table cannot follow another that it has not seen.
import type { Addition } from "./commit_plan.ts";
import type { Context } from "./context.ts";
import { Expiry } from "./expiry.ts";
import type { Head } from "./head.ts";
import { Scan } from "./scan.ts";

/** Whether `next` cannot share a commit with earlier additions to its table. */
export function conflictWithin(
  earlier: readonly Addition[],
  { table, guard, seenTo }: Addition,
): boolean {
  if (earlier[0] && earlier[0].table.edition !== table.edition) return true;
  if (!guard && seenTo === undefined) return false;
  return earlier.some(({ contents }) =>
    contents.some((content) => {
      if (content.kind === "deletion") return seenTo !== undefined;
      if (!guard) return false;
      // Staged rows are tested once they are in the table.
      if (content.kind === "page") return true;
      const { length, vectors } = content.batch;
      const guarded = guard.columns.map((column) => vectors[column]!);
      return guard.clashes({ length, vectors: guarded });
    })
  );
}

/**
 * Whether a commit that led to `head` conflicts with the addition. The rows
 * before `guardedTo` are known not to.
 */
export async function conflictWithStored(
  context: Context,
  { table, guard, seenTo }: Addition,
  head: Head,
  guardedTo: number,
): Promise<boolean> {
  if (seenTo !== undefined) {
    if (head.lastDeletion >= seenTo || head.edition > table.edition) {
      return true;
    }
  }
  if (!guard) return false;
  const rows = { from: Math.max(guard.from, guardedTo), to: head.nextRow };
  const view = { table, head, expiry: Expiry.of(table, context.now()) };
  const scan = new Scan(context, view, { columns: guard.columns, rows });
  for (const item of scan.batches()) {
    if (item instanceof Promise) await item;
    else if (guard.clashes(item)) return true;
  }
  return false;
}
