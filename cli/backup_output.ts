// Where a backup goes: a file that appears only when it is whole, or stdout.
import { statSync } from "node:fs";
import { dirname } from "node:path";
import { MsqlError } from "../src/types/error.ts";
import { isFile } from "./options.ts";

type Fill<T> = (write: (bytes: Uint8Array) => Promise<void>) => Promise<T>;

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export function toStdout<T>(fill: Fill<T>): Promise<T> {
  if (Deno.stdout.isTerminal()) {
    throw refusal("a backup is binary", "name a file, or redirect stdout");
  }
  return fill((bytes) => writeAll(Deno.stdout, bytes, "stdout"));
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

/** `confirm` runs just before the file takes its name. */
export async function toFile<T>(
  path: string,
  fill: Fill<T>,
  confirm: () => void,
): Promise<T> {
  const name = JSON.stringify(path);
  const partial = `${path}.${crypto.randomUUID().slice(0, 8)}.partial`;
  const options = { write: true, createNew: true, mode: 0o600 };
  const file = await Deno.open(partial, options).catch(failure(name));
  const discard = (): Promise<void> => Deno.remove(partial).catch(() => {});
  const stop = (): void => void discard().then(() => Deno.exit(1));
  for (const signal of STOP_SIGNALS) Deno.addSignalListener(signal, stop);
  try {
    let result: T;
    try {
      result = await fill((bytes) => writeAll(file, bytes, name));
      await file.sync().catch(failure(name));
    } finally {
      file.close();
    }
    confirm();
    await Deno.rename(partial, path).catch(failure(name));
    await syncFolder(dirname(path));
    return result;
  } catch (error) {
    await discard();
    throw error;
  } finally {
    for (const signal of STOP_SIGNALS) Deno.removeSignalListener(signal, stop);
  }
}

/** Makes a rename durable, on the systems that let a folder be opened. */
async function syncFolder(path: string): Promise<void> {
  using folder = await Deno.open(path).catch(() => undefined);
  await folder?.sync().catch(() => {});
}

// Not `print`: while that blocks, the backup's lease is not renewed.
async function writeAll(
  sink: Pick<Deno.FsFile, "write">,
  bytes: Uint8Array,
  name: string,
): Promise<void> {
  for (let at = 0; at < bytes.length;) {
    at += await sink.write(bytes.subarray(at)).catch(failure(name));
  }
}

function failure(name: string): (cause: Error) => never {
  return (cause) => {
    const why = cause instanceof Deno.errors.NotFound
      ? "its folder does not exist"
      : cause.message.replace(/ \(os error.*/s, "");
    const reason = `cannot write the backup to ${name}: ${why}`;
    throw new MsqlError("storage_failure", reason, { cause });
  };
}

function refusal(reason: string, hint: string): MsqlError {
  return new MsqlError("invalid_argument", reason, { hint });
}
