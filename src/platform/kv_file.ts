import { statfsSync } from "node:fs";
import { dirname } from "node:path";
import { type ErrorCode, MsqlError } from "../types/error.ts";

/** SQLite's smallest page. It would take a file of one byte for an empty one. */
const LEAST_FILE_BYTES = 512;
/** SQLite needs this much beside the file, even to read it. */
const LEAST_FREE_BYTES = 64 * 1024;
/** The first table that Deno KV makes. */
const KV_TABLE = "migration_state";

/**
 * Deno KV reads these tables and this index as it starts, and ends the process
 * if they are damaged. Each query gives "ok", or nothing, where all is well.
 */
const CHECKS: readonly [name: string, sql: string][] = [
  ["queue", "PRAGMA integrity_check(queue)"],
  ["queue", "SELECT 'ok' FROM queue ORDER BY ts LIMIT 1"],
  ["queue_running", "PRAGMA integrity_check(queue_running)"],
  [
    "queue_running",
    "SELECT 'ok' FROM queue_running ORDER BY deadline, id LIMIT 1",
  ],
  [
    "kv_expiration_ms_idx",
    `SELECT iif(typeof(expiration_ms) = 'integer', 'ok', 'bad') FROM kv
     WHERE expiration_ms >= 0 ORDER BY expiration_ms LIMIT 1`,
  ],
];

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
  if (info.size === 0) return;
  if (info.size < LEAST_FILE_BYTES || !await isKvFile(path)) {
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
 * Asks SQLite, and does not read the file itself: closing it would drop every
 * POSIX lock that the process has on it, those of an open database too.
 */
async function isKvFile(path: string): Promise<boolean> {
  const { DatabaseSync } = await import("node:sqlite");
  const file = new DatabaseSync(await Deno.realPath(path));
  try {
    const names = file.prepare("SELECT name FROM sqlite_master").all()
      .map(({ name }) => name);
    if (!names.includes(KV_TABLE)) return names.length === 0;
    for (const [name, sql] of CHECKS) {
      const row = names.includes(name) && file.prepare(sql).get();
      if (row && Object.values(row)[0] !== "ok") {
        throw new Error(`${name} is malformed`);
      }
    }
    return true;
  } catch (error) {
    if (/not a database/.test((error as Error).message)) return false;
    throw error;
  } finally {
    file.close();
  }
}

/** Whether the disk that holds `path` is known to be full. It asks for no permission. */
export function isDiskFull(path: string): boolean {
  const { state } = Deno.permissions.querySync({ name: "sys", kind: "statfs" });
  if (state !== "granted") return false;
  try {
    const { bavail, bsize } = statfsSync(dirname(path));
    return bavail * bsize < LEAST_FREE_BYTES;
  } catch {
    return false;
  }
}
