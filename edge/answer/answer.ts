// Turns batches of rows into a response, made no faster than it is read.
import type { Context } from "hono";
import { Buffer } from "node:buffer";
import type { Budget } from "../../src/engine/budget.ts";
import type { Writer } from "../../src/formats/writer.ts";
import type { Rows } from "../../src/types/result.ts";
import type { Env } from "../context.ts";
import { PooledBudget, type QueryPool } from "../guards/query_pool.ts";
import { describeSize, OverLimit, stallDelay } from "../limits.ts";
import { reportFailure } from "../problem.ts";
import type { Services } from "../services.ts";
import type { Format } from "./formats.ts";
import { bodyStream, type Chunk } from "./stream.ts";

export interface Result {
  readonly batches: AsyncIterable<Rows> | Iterable<Rows>;
  /** The fields that follow the rows in JSON. */
  rest(): object;
}

/** An answer of up to one chunk is sent whole, so its failure has a status. */
const CHUNK_LENGTH = 128 * 1024;
const SLICE_ROWS = 256;

export async function answer(
  c: Context<Env>,
  { queries, limits, log }: Services,
  format: Format,
  start: (budget: Budget) => Result,
): Promise<Response> {
  // Only up to the first chunk: Deno may abort the request's own signal once
  // the handler has returned, and tells of a lost client through the stream.
  const cancel = new AbortController(), { signal } = c.req.raw;
  const onAbort = (): void => cancel.abort();
  if (signal.aborted) onAbort();
  signal.addEventListener("abort", onAbort);
  const chunks = chunksOf(queries, cancel.signal, format, start);
  const first: Chunk = (await chunks.next()
    .finally(() => signal.removeEventListener("abort", onAbort))).value!;

  const headers = { "Content-Type": format.contentType, Vary: "Accept" };
  if (first.isLast) {
    await chunks.return();
    const length = { "Content-Length": `${first.bytes.length}` };
    return new Response(first.bytes, { headers: { ...headers, ...length } });
  }
  const { body, ended } = bodyStream(first, chunks, {
    cancel,
    stallMs: stallDelay(limits),
    report: (error) => reportFailure(c, error, log),
  });
  c.set("sending", ended);
  return new Response(body, { headers });
}

async function* chunksOf(
  pool: QueryPool,
  signal: AbortSignal,
  format: Format,
  start: (budget: Budget) => Result,
): AsyncGenerator<Chunk, void> {
  using budget = new PooledBudget(pool, signal);
  const { batches, rest } = start(budget);
  let writer: Writer | undefined, text = "", size = 0;
  const take = (isLast: boolean): Chunk => {
    const bytes = Buffer.from(text);
    text = "";
    size += bytes.length;
    if (size > pool.limits.resultBytes) throw tooLarge(pool.limits.resultBytes);
    return { bytes, isLast };
  };
  for await (const { columns, rows } of batches) {
    writer ??= format.writer(columns, rest);
    for (let at = 0; at < rows.length; at += SLICE_ROWS) {
      text += writer.write(rows.slice(at, at + SLICE_ROWS));
      if (text.length >= CHUNK_LENGTH) {
        const chunk = take(false), handedOut = performance.now();
        yield chunk;
        budget.extend(performance.now() - handedOut);
      }
      const pause = budget.pause();
      if (pause) await pause;
    }
  }
  text += writer?.end() ?? "";
  yield take(true);
}

function tooLarge(most: number): OverLimit {
  const reason = `the result is over the limit of ${describeSize(most)}`;
  return new OverLimit(422, "resultBytes", reason, {
    hint: "add a LIMIT, or select fewer columns",
  });
}
