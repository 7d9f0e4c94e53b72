import { Buffer } from "node:buffer";
import type { Transport } from "../../mqtt/link/transport.ts";

const UNREAD_BYTES = 64 * 1024;

/** A stream that announces its bytes, until it is paused. */
export interface Pusher {
  pause(): void;
  resume(): void;
  send(bytes: Uint8Array, done: (error?: Error | null) => void): void;
  destroy(): void;
}

/**
 * Makes a `Pusher` a transport. Unlike a stream's own iterator it yields what
 * came before a failure, which is often the broker's reason for hanging up.
 */
export class PushedTransport implements Transport {
  readonly #stream: Pusher;
  #unread: Uint8Array[] = [];
  #unreadBytes = 0;
  #ended: { readonly error: Error | undefined } | undefined;
  #wakeReader: (() => void) | undefined;
  #failWriter: ((error: Error) => void) | undefined;

  constructor(stream: Pusher) {
    this.#stream = stream;
  }

  push(bytes: Uint8Array): void {
    if (this.#ended || bytes.length === 0) return;
    this.#unread.push(bytes);
    this.#unreadBytes += bytes.length;
    if (this.#unreadBytes >= UNREAD_BYTES) this.#stream.pause();
    this.#wakeReader?.();
  }

  /** No more bytes will come. The first reason given is the one that counts. */
  end(error?: Error): void {
    this.#ended ??= { error };
    this.#wakeReader?.();
  }

  async read(): Promise<Uint8Array | null> {
    while (this.#unreadBytes === 0) {
      if (this.#ended?.error) throw this.#ended.error;
      if (this.#ended) return null;
      await new Promise<void>((resolve) => this.#wakeReader = resolve);
    }
    const chunks = this.#unread;
    const wasPaused = this.#unreadBytes >= UNREAD_BYTES;
    this.#discard();
    if (wasPaused) this.#stream.resume();
    return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
  }

  write(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#failWriter = reject;
      this.#stream.send(
        bytes,
        (error) => error ? reject(this.#ended?.error ?? error) : resolve(),
      );
    });
  }

  close(): void {
    this.#discard();
    this.end();
    this.#failWriter?.(new Error("the stream was closed"));
    this.#stream.destroy();
  }

  #discard(): void {
    this.#unread = [];
    this.#unreadBytes = 0;
  }
}
