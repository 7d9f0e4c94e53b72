import type { Column } from "../types/result.ts";
import type { Cell } from "../types/value.ts";

/** Turns one result into text, a batch of rows at a time. */
export interface Writer {
  /** The text that can go out now, which may be none. */
  write(rows: readonly Cell[][]): string;
  /** The rest of the text. */
  end(): string;
}

export type WriterFactory = (columns: readonly Column[]) => Writer;
