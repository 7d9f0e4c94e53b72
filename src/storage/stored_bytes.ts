import { sumOf } from "./batches.ts";
import type { Context } from "./context.ts";
import type { Head } from "./head.ts";
import { bytesOf, loadPage } from "./manifest.ts";
import type { Table } from "./schema.ts";
import { loadTail } from "./tail.ts";

/** The bytes of a table's chunks and tail, with no chunk read. */
export async function storedBytes(
  context: Context,
  table: Table,
  head: Head,
): Promise<number> {
  const [top, tail] = await Promise.all([
    loadPage(context, table, head.manifest),
    loadTail(context, table, head),
  ]);
  if (top && tail) {
    const staged = tail.pieces
      .flatMap(({ content }) => content.kind === "page" ? [content.page] : []);
    return head.tailBytes + sumOf([...top, ...staged], bytesOf);
  }
  // A fold has replaced them, or the table has been dropped.
  const [newer] = await context.heads.read([table]);
  return newer && newer.revision > head.revision
    ? await storedBytes(context, table, newer)
    : head.tailBytes;
}
