// An import may read its input twice, so a stream is first put aside.
import { Buffer } from "node:buffer";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describeInput } from "../../types/cell.ts";
import { MsqlError } from "../../types/error.ts";

export const CHUNK_BYTES = 256 * 1024;
const MOST_HELD_BYTES = 8 * 2 ** 20;

/** Bytes that can be read from the start any number of times. */
export interface Source {
  /** For messages. Its ending may tell the format. */
  readonly name?: string;
  readonly size: number;
  read(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  close?(): Promise<void>;
}

export function sourceOfBytes(bytes: Uint8Array, name?: string): Source {
  return {
    name,
    size: bytes.length,
    *read() {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
        yield bytes.subarray(at, at + CHUNK_BYTES);
      }
    },
  };
}

/** The first `size` bytes, so that a file that grows reads the same twice. */
export async function* chunksOf(
  file: FileHandle,
  size: number,
): AsyncGenerator<Uint8Array> {
  const readAt = async (at: number): Promise<Uint8Array> => {
    const chunk = new Uint8Array(Math.min(CHUNK_BYTES, size - at));
    const { bytesRead } = await file.read(chunk, 0, chunk.length, at);
    if (bytesRead === 0) throw new Error("it shrank while it was read");
    return chunk.subarray(0, bytesRead);
  };
  // The next chunk is read while this one is used.
  for (let at = 0, next = size > 0 && readAt(0); next;) {
    const chunk: Uint8Array = await next;
    next = (at += chunk.length) < size && readAt(at);
    if (next) next.catch(() => {});
    yield chunk;
  }
}

/** Holds a short stream in memory, and a long one in a temporary file. */
export async function spool(
  stream: AsyncIterable<unknown>,
  name?: string,
  signal?: AbortSignal,
): Promise<Source> {
  const held: Uint8Array[] = [];
  let file: FileHandle | undefined, size = 0, written = 0;
  const write = async (): Promise<void> => {
    file ??= await namelessFile();
    const bytes = Buffer.concat(held.splice(0));
    for (let at = 0; at < bytes.length;) {
      at += (await file.write(bytes, at)).bytesWritten;
    }
    written = size;
  };
  try {
    for await (const chunk of stream) {
      if (signal?.aborted) throw new MsqlError("aborted", "the import stopped");
      if (typeof chunk !== "string" && !(chunk instanceof Uint8Array)) {
        const reason = `expected text or bytes, got ${describeInput(chunk)}`;
        throw new MsqlError("invalid_argument", reason);
      }
      // A copy, since a producer may fill one buffer again and again.
      held.push(Buffer.from(chunk));
      size += held.at(-1)!.length;
      if (size - written > MOST_HELD_BYTES) await write();
    }
    if (!file) return sourceOfBytes(Buffer.concat(held), name);
    await write();
  } catch (cause) {
    await file?.close();
    if (cause instanceof MsqlError) throw cause;
    const why = cause instanceof Error ? cause.message : cause;
    const reason = `cannot take in ${name ?? "the stream"}: ${why}`;
    throw new MsqlError("invalid_input", reason, { cause });
  }
  const read = () => chunksOf(file!, size);
  return { name, size, read, close: () => file!.close() };
}

/** With no name, it is gone however the process ends. */
async function namelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `msql-import-${crypto.randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await unlink(path);
  return file;
}
