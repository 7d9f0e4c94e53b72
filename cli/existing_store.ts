import { statSync } from "node:fs";
import { openKv } from "../src/platform/open.ts";
import { isEmpty } from "../src/storage/backup/restore.ts";
import type { KvStore } from "../src/storage/kv.ts";
import { MsqlError } from "../src/types/error.ts";
import { isFile } from "./options.ts";

/** Runs `use` on a database that is there already. It never makes one. */
export async function withExistingStore<T>(
  location: string,
  use: (kv: KvStore) => Promise<T>,
): Promise<T> {
  // A URL is not repeated, since it can hold a password.
  const name = isFile(location) ? JSON.stringify(location) : "there";
  const missing = new MsqlError(
    "invalid_argument",
    `there is no database ${name}`,
    { hint: "check --db" },
  );
  const isBlank = isFile(location) &&
    !statSync(location, { throwIfNoEntry: false })?.size;
  if (isBlank) throw missing;
  const kv = await openKv(location, true);
  try {
    if (await isEmpty(kv)) throw missing;
    return await use(kv);
  } finally {
    await kv.close();
  }
}
