import { toJsonCell } from "../../src/formats/json_cell.ts";
import type { ResultHead } from "../../src/protocol/report.ts";
import { MsqlError } from "../../src/types/error.ts";
import type { Cell } from "../../src/types/value.ts";
import { LARGEST_ENTRY } from "./pieces.ts";

/** One result. Its rows stay JSON text, so they can be measured and split. */
export interface Entry {
  readonly head: ResultHead;
  readonly rows: readonly string[];
}

export function entryOf(head: ResultHead, rows: readonly Cell[][]): Entry {
  return { head, rows: rows.map((row) => JSON.stringify(row.map(toJsonCell))) };
}

/** One line for the head, then one for each row. */
export function encodeEntry({ head, rows }: Entry): Uint8Array {
  const text = `${JSON.stringify(head)}\n${rows.join("\n")}`;
  const bytes = new TextEncoder().encode(text);
  if (bytes.length > LARGEST_ENTRY) {
    throw new MsqlError("limit_exceeded", "the result is over 32 MiB of JSON");
  }
  return bytes;
}

export function decodeEntry(bytes: Uint8Array): Entry {
  const [head, ...rows] = new TextDecoder().decode(bytes).split("\n");
  return { head: JSON.parse(head!), rows };
}
