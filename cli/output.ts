import type { Writer, WriterFactory } from "../src/formats/writer.ts";
import type { Rows } from "../src/types/result.ts";

/** The reader of stdout has had enough, as `head` does. That is no failure. */
export class OutputClosed extends Error {}

const encoder = new TextEncoder();

/** Writes all of `text` to stdout, waiting for a slow reader. */
export function print(text: string): void {
  const bytes = encoder.encode(text);
  try {
    for (let at = 0; at < bytes.length;) {
      at += Deno.stdout.writeSync(bytes.subarray(at));
    }
  } catch (error) {
    throw error instanceof Deno.errors.BrokenPipe ? new OutputClosed() : error;
  }
}

/** Prints batches as they come. A closed pipe stops whatever makes them. */
export async function printResult(
  batches: AsyncIterable<Rows>,
  writerFor: WriterFactory,
): Promise<void> {
  let writer: Writer | undefined;
  let isInLine = false;
  try {
    for await (const { columns, rows } of batches) {
      writer ??= writerFor(columns);
      const text = writer.write(rows);
      print(text);
      if (text !== "") isInLine = !text.endsWith("\n");
    }
  } catch (error) {
    // The message is to start a line of its own.
    if (isInLine && Deno.stdout.isTerminal()) print("\n");
    throw error;
  }
  print(writer!.end());
}
