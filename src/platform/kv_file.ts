import { type ErrorCode, MsqlError } from "../types/error.ts";

const SQLITE_MAGIC = "SQLite format 3\0";
const FIRST_PAGE_BYTES = 4096;
/** Where the first page counts the entries of the schema. */
const SCHEMA_COUNT_OFFSET = 103;
/** The first table that Deno KV makes. */
const KV_TABLE = "migration_state";

/**
 * Passes a Deno KV file, or a path at which one can be made. Deno's own errors
 * do not name the cause, and it would add its tables to any SQLite file.
 */
export async function requireKvFile(path: string): Promise<void> {
  const refusal = (code: ErrorCode, why: string, hint: string): MsqlError =>
    new MsqlError(code, `cannot open ${JSON.stringify(path)}: ${why}`, {
      hint,
    });
  if (path === "" || /^[a-z][a-z\d+.-]+:\/\//i.test(path)) {
    // The location is left out, since a URL can hold a password.
    throw new MsqlError(
      "invalid_argument",
      'a database is a file path, a postgres:// or http(s):// URL, or ":memory:"',
    );
  }
  const info = await statOf(path);
  if (!info) {
    const folder = /^.*[\\/]/s.exec(path)?.[0];
    if (!folder || (await statOf(folder))?.isDirectory) return;
    throw refusal(
      "storage_failure",
      `there is no folder ${JSON.stringify(folder)}`,
      "create it first",
    );
  }
  if (!info.isFile) {
    const why = info.isDirectory ? "it is a folder" : "it is not a plain file";
    throw refusal("storage_failure", why, "name a file, such as msql.db");
  }
  if (info.size === 0 || await isInUse(path)) return;
  if (!isKvPage(await readFirstPage(path))) {
    throw refusal(
      "unsupported_format",
      "it is not an msql database",
      "name a new file, or one that msql made",
    );
  }
}

async function statOf(path: string): Promise<Deno.FileInfo | undefined> {
  try {
    return await Deno.stat(path);
  } catch (error) {
    const { NotFound, NotADirectory } = Deno.errors;
    if (error instanceof NotFound || error instanceof NotADirectory) return;
    throw error;
  }
}

/**
 * Closing a file drops every POSIX lock that the process has on it, SQLite's
 * too. So a file with a write-ahead log, which may be open here, is not read.
 */
async function isInUse(path: string): Promise<boolean> {
  return await statOf(`${await Deno.realPath(path)}-wal`) !== undefined;
}

async function readFirstPage(path: string): Promise<Uint8Array> {
  using file = await Deno.open(path);
  const page = new Uint8Array(FIRST_PAGE_BYTES);
  await file.read(page);
  return page;
}

function isKvPage(page: Uint8Array): boolean {
  const text = String.fromCharCode(...page);
  const isEmpty =
    new DataView(page.buffer).getUint16(SCHEMA_COUNT_OFFSET) === 0;
  return text.startsWith(SQLITE_MAGIC) && (isEmpty || text.includes(KV_TABLE));
}
