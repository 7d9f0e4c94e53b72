// Where a backup goes: stdout, or a file that is free.
import { statSync } from "node:fs";
import { MsqlError } from "../src/types/error.ts";
import { isFile } from "./options.ts";
import { type Fill, writeAll } from "./whole_file.ts";

export function toStdout<T>(fill: Fill<T>): Promise<T> {
  if (Deno.stdout.isTerminal()) {
    throw refusal("a backup is binary", "name a file, or redirect stdout");
  }
  return fill((bytes) => writeAll(Deno.stdout, bytes, "the backup to stdout"));
}

/** Refuses a path that holds the database, or anything else unless `force`. */
export function requireFree(path: string, db: string, force: boolean): void {
  const statOf = (path: string) => statSync(path, { throwIfNoEntry: false });
  const target = statOf(path), name = JSON.stringify(path);
  if (!target) return;
  const isOwn = isFile(db) && ["", "-wal", "-shm"].some((suffix) => {
    const own = statOf(Deno.realPathSync(db) + suffix);
    return own?.dev === target.dev && own.ino === target.ino;
  });
  if (isOwn) throw refusal(`${name} is the database itself`, "name a new file");
  if (!target.isFile()) {
    throw refusal(`${name} is not a plain file`, "name a new file");
  }
  if (!force) throw refusal(`${name} exists`, "add --force to replace it");
}

function refusal(reason: string, hint: string): MsqlError {
  return new MsqlError("invalid_argument", reason, { hint });
}
