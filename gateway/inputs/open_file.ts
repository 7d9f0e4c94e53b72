import { createHash } from "node:crypto";
import { FIRST_LINE, type LineState, LONGEST_LINE } from "./lines.ts";

const FINGERPRINT_BYTES = 4096;
// More than a line may hold, so that every read gets somewhere.
const READ_BYTES = LONGEST_LINE + 4096;

/** How far a file has been read. */
export interface Position {
  readonly inode: number | null;
  readonly offset: number;
  /** A hash of the bytes before `offset`: inodes get reused, and files copied. */
  readonly fingerprint: string;
  readonly lines: LineState;
}

/** The bytes that follow a position. */
export interface Stretch {
  readonly bytes: Uint8Array;
  readonly reachesEnd: boolean;
  positionAfter(consumed: number, lines: LineState): Position;
}

/** One file, whatever it is renamed to while it is open. */
export class OpenFile implements Disposable {
  readonly #handle: Deno.FsFile;

  private constructor(
    readonly path: string,
    readonly inode: number | null,
    handle: Deno.FsFile,
  ) {
    this.#handle = handle;
  }

  /** Gives `undefined` if nothing is at `path`. */
  static async open(path: string): Promise<OpenFile | undefined> {
    try {
      // Opening a pipe would block, and it has no offset to come back to.
      if (!(await Deno.stat(path)).isFile) {
        throw new Error(
          "it is not a regular file; a pipe can be read as stdin",
        );
      }
      const handle = await Deno.open(path);
      return new OpenFile(path, (await handle.stat()).ino, handle);
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return undefined;
      throw error;
    }
  }

  get start(): Position {
    const fingerprint = fingerprintOf(new Uint8Array());
    return { inode: this.inode, offset: 0, fingerprint, lines: FIRST_LINE };
  }

  stat(): Promise<Deno.FileInfo> {
    return this.#handle.stat();
  }

  /** Whether this is the file that `position` was taken in, or a copy of it. */
  async holds(position: Position): Promise<boolean> {
    return position.offset === 0
      ? position.inode === this.inode
      : await this.readAfter(position, 0) !== undefined;
  }

  /** Gives `undefined` if the bytes before `position` are not those once read. */
  async readAfter(
    position: Position,
    most = READ_BYTES,
  ): Promise<Stretch | undefined> {
    const { offset } = position;
    const { size } = await this.stat();
    if (size < offset) return undefined;
    // One read covers both, so a truncation cannot come between them.
    const known = Math.min(offset, FINGERPRINT_BYTES);
    const fresh = Math.min(size - offset, most);
    const bytes = await this.#read(offset - known, known + fresh);
    if (fingerprintOf(bytes.subarray(0, known)) !== position.fingerprint) {
      return undefined;
    }
    return {
      bytes: bytes.subarray(known),
      reachesEnd: offset + fresh === size,
      positionAfter: (consumed, lines) => ({
        inode: this.inode,
        offset: offset + consumed,
        fingerprint: fingerprintOf(bytes.subarray(0, known + consumed)),
        lines,
      }),
    };
  }

  [Symbol.dispose](): void {
    this.#handle.close();
  }

  async #read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    await this.#handle.seek(offset, Deno.SeekMode.Start);
    let filled = 0;
    while (filled < length) {
      const count = await this.#handle.read(bytes.subarray(filled));
      if (count === null) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  }
}

function fingerprintOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes.subarray(-FINGERPRINT_BYTES))
    .digest("base64");
}
