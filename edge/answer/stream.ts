// The body of an answer whose status has already gone out.
import { MsqlError } from "../../src/types/error.ts";
import { OverLimit } from "../limits.ts";
import type { Problem } from "../problem.ts";

export interface Chunk {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly isLast: boolean;
}

interface StreamOptions {
  /** Stops the query that makes the chunks. */
  readonly cancel: AbortController;
  readonly stallMs: number;
  report(error: Error): Problem;
}

/** Deno drops what it has not yet written when a body fails. */
const FLUSH_MS = 50;

/**
 * A failure adds a line `{"error": problem}` and then fails the stream, which
 * breaks the connection with no closing chunk, so that no client sees an end.
 */
export function bodyStream(
  first: Chunk,
  chunks: AsyncGenerator<Chunk, void>,
  { cancel, stallMs, report }: StreamOptions,
): { body: ReadableStream<Uint8Array>; ended: Promise<void> } {
  const { promise: ended, resolve } = Promise.withResolvers<void>();
  let stall: ReturnType<typeof setTimeout> | undefined;
  let isOver = false;

  const end = (error?: Error): Problem | undefined => {
    if (isOver) return undefined;
    isOver = true;
    clearTimeout(stall);
    const problem = error && report(error);
    cancel.abort();
    chunks.return().then(() => resolve(), () => resolve());
    return problem;
  };
  const send = (output: ReadableStreamDefaultController, chunk: Chunk) => {
    output.enqueue(chunk.bytes);
    if (chunk.isLast) {
      output.close();
      end();
    } else {
      stall = setTimeout(
        () => output.error(broken(end(stalled(stallMs)))),
        stallMs,
      );
    }
  };

  const body = new ReadableStream<Uint8Array>({
    start: (output) => send(output, first),
    async pull(output) {
      clearTimeout(stall);
      try {
        const { value } = await chunks.next();
        if (value && !isOver) send(output, value);
      } catch (error) {
        const problem = end(error as Error);
        if (!problem) return;
        const line = `\n${JSON.stringify({ error: problem })}\n`;
        output.enqueue(new TextEncoder().encode(line));
        await new Promise((resolve) => setTimeout(resolve, FLUSH_MS));
        output.error(broken(problem));
      }
    },
    cancel: () => void end(new MsqlError("aborted", "the client went away")),
  }, { highWaterMark: 0 });
  return { body, ended };
}

function stalled(ms: number): OverLimit {
  const reason = `the answer was not read within the limit of ${ms} ms`;
  return new OverLimit(408, "stallMs", reason);
}

/** Deno prints this, so it has no stack and none of the query's values. */
function broken(problem: Problem | undefined): Error {
  const error = new Error(`an answer was cut short: ${problem?.code}`);
  error.stack = error.message;
  return error;
}
