import { existsSync, rmSync } from "node:fs";
import { StoredDatabase } from "../src/database.ts";
import { open } from "../src/platform/open.ts";
import {
  importFiles,
  type ImportRequest,
} from "../src/statements/importing/import.ts";
import type { ImportReport } from "../src/statements/importing/report.ts";
import { isFile } from "./options.ts";
import { ProgressBar } from "./progress_bar.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** A database that was made for a failed import is removed again. */
export async function importLocally(
  location: string,
  request: ImportRequest,
): Promise<ImportReport> {
  const isNew = isFile(location) && !existsSync(location);
  const stopper = new AbortController(), stop = (): void => stopper.abort();
  const db = StoredDatabase.of(await open(location));
  for (const signal of STOP_SIGNALS) Deno.addSignalListener(signal, stop);
  using bar = new ProgressBar();
  let isLitter = false;
  try {
    return await importFiles(db.writingSession(stopper.signal), {
      ...request,
      onProgress({ share, rows, isStoring }) {
        bar.show(`${rows} rows ${isStoring ? "read" : "checked"}`, share);
      },
    });
  } catch (error) {
    // Another process may have begun to use the file.
    isLitter = isNew && await db.store.snapshot([])
      .then(({ catalog }) => catalog.tables.length === 0, () => false);
    throw error;
  } finally {
    for (const signal of STOP_SIGNALS) Deno.removeSignalListener(signal, stop);
    await db.close();
    for (const ending of isLitter ? ["", "-wal", "-shm"] : []) {
      rmSync(location + ending, { force: true });
    }
  }
}
