import { basename, dirname } from "node:path";
import { Bell } from "../bell.ts";

/**
 * Tells when a file may have changed. It watches the file itself: the folder
 * hears nothing of a link's target, and hears every write to a database in it.
 */
export class Watch implements Disposable {
  readonly #changed = new Bell();
  #watcher: Deno.FsWatcher | undefined;
  #listening: Promise<void> | undefined;
  #watched: string | undefined;

  constructor(private readonly path: string) {}

  /** Ends at a change since the last wait, on abort, or after `timeoutMs`. */
  async wait(signal: AbortSignal, timeoutMs: number): Promise<void> {
    await this.#aim();
    await this.#changed.wait(signal, timeoutMs);
  }

  [Symbol.dispose](): void {
    this.#watcher?.close();
    this.#watcher = this.#watched = undefined;
  }

  /** At the file that now has the path, or at the folder until one does. */
  async #aim(): Promise<void> {
    try {
      const file = await Deno.stat(this.path).catch(() => undefined);
      const target = await Deno.realPath(file ? this.path : dirname(this.path));
      // A new file may be given the inode of one that was deleted.
      const watched = `${target} ${file?.ino} ${file?.birthtime?.getTime()}`;
      if (watched === this.#watched) return;
      this[Symbol.dispose]();
      // Deno keeps one watch for a path, and drops the old one only now.
      await this.#listening;
      this.#watcher = Deno.watchFs(target, { recursive: false });
      this.#watched = watched;
      this.#listening = this.#listen(this.#watcher, file ? target : this.path)
        .catch(() => {});
      this.#changed.ring(); // For what was written before the watch began.
    } catch { /* The timeout stands in, and the next wait tries again. */ }
  }

  async #listen(watcher: Deno.FsWatcher, file: string): Promise<void> {
    for await (const { kind, paths } of watcher) {
      const isOurs = paths.some((other) => basename(other) === basename(file));
      if (isOurs && kind !== "access") this.#changed.ring();
    }
  }
}
