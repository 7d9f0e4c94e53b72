import type { Log } from "../../src/platform/log.ts";
import { keepTrying } from "../../src/platform/retry.ts";
import type { Bookmark } from "./bookmark.ts";
import { splitLines } from "./lines.ts";
import { OpenFile, type Position } from "./open_file.ts";
import { findHolder, findSuccessor } from "./rotation.ts";
import { Watch } from "./watch.ts";

// Notices of change are a shortcut: some file systems send none.
const POLL_MS = 250;

interface Context {
  readonly bookmark: Bookmark;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** Called whenever all that could be read at some moment has been stored. */
  onCaughtUp(): void;
}

/** Stores each line of a growing NDJSON file once, until `signal` aborts. */
export async function followFile(
  path: string,
  context: Context,
): Promise<void> {
  const { log, signal, onCaughtUp } = context;
  using watch = new Watch(path);
  using follower = new Follower(path, context);
  const readAll = async (): Promise<void> => {
    while (!signal.aborted && await follower.step());
  };
  const onFailure = (reason: string): void => {
    log("error", "input failed", { file: path, reason });
    onCaughtUp();
  };
  while (!signal.aborted) {
    await keepTrying(readAll, onFailure, signal);
    onCaughtUp();
    await watch.wait(signal, POLL_MS);
  }
}

class Follower implements Disposable {
  readonly #path: string;
  readonly #bookmark: Bookmark;
  readonly #log: Log;
  readonly #onCaughtUp: () => void;
  #file: OpenFile | undefined;
  #saidMissing = false;

  constructor(path: string, { bookmark, log, onCaughtUp }: Context) {
    this.#path = path;
    this.#bookmark = bookmark;
    this.#log = log;
    this.#onCaughtUp = onCaughtUp;
  }

  /** Does one piece of work, and tells whether more may be waiting. */
  async step(): Promise<boolean> {
    const file = this.#file;
    if (!file) return await this.#locate();
    // Asked before the read, so that the read sees the file's last bytes.
    const isFinished = await this.#isReplaced(file);
    const stretch = await file.readAfter(this.#position!);
    if (!stretch) return await this.#locate();
    const isFinal = isFinished && stretch.reachesEnd;
    if (isFinal && await this.#moveToRewritten(file)) return true;

    const { lines, consumed, state } = splitLines(
      stretch.bytes,
      this.#position!.lines,
      isFinal,
    );
    if (consumed > 0) {
      const position = stretch.positionAfter(consumed, state);
      await this.#bookmark.advance(file.path, lines, position);
    }
    // A busy file has grown again by now, so no read of it may ever be empty.
    if (stretch.reachesEnd && !isFinished) this.#onCaughtUp();
    if (!isFinal) return consumed > 0;
    const next = await findSuccessor(this.#path, file);
    return next !== undefined &&
      await this.#begin(next, "the file was rotated");
  }

  [Symbol.dispose](): void {
    this.#use(undefined);
  }

  get #position(): Position | undefined {
    return this.#bookmark.position;
  }

  #use(file: OpenFile | undefined): void {
    this.#file?.[Symbol.dispose]();
    this.#file = file;
  }

  async #locate(): Promise<boolean> {
    this.#use(undefined);
    const position = this.#position;
    if (!position) return await this.#begin(await OpenFile.open(this.#path));
    this.#use(await findHolder(this.#path, position));
    return this.#file !== undefined || await this.#begin(
      await OpenFile.open(this.#path),
      "the file was truncated or replaced",
    );
  }

  async #begin(file: OpenFile | undefined, why?: string): Promise<boolean> {
    this.#use(undefined);
    if (!file) {
      if (!this.#saidMissing) {
        this.#log("info", "waiting for the file", { file: this.#path });
      }
      this.#saidMissing = true;
      return false;
    }
    this.#saidMissing = false;
    try {
      await this.#bookmark.advance(file.path, [], file.start);
    } catch (error) {
      file[Symbol.dispose]();
      throw error;
    }
    this.#use(file);
    this.#log("info", "reading from the start", {
      file: file.path,
      reason: why,
    });
    return true;
  }

  // A writer keeps to the old file until it reopens the path, so an empty new
  // file does not yet mean that the old one is complete.
  async #isReplaced(file: OpenFile): Promise<boolean> {
    const current = await Deno.stat(this.#path).catch(() => undefined);
    return !!current?.size && current.ino !== file.inode;
  }

  // Editors and rsync put a longer copy in a file's place: it is the same file.
  async #moveToRewritten(file: OpenFile): Promise<boolean> {
    if ((await file.stat()).nlink !== 0) return false;
    const copy = await OpenFile.open(this.#path);
    const isSame = await copy?.holds(this.#position!) ?? false;
    if (isSame) this.#use(copy);
    else copy?.[Symbol.dispose]();
    return isSame;
  }
}
