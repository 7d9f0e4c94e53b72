// `db.import`, which takes a caller's word for nothing.
import {
  flagsOf,
  optionsOf,
  type ReadOptions,
} from "../../formats/reading/options.ts";
import {
  type Source,
  sourceOfBytes,
  spool,
} from "../../formats/reading/source.ts";
import { describeInput } from "../../types/cell.ts";
import { MsqlError } from "../../types/error.ts";
import type { Session } from "../session.ts";
import { importFiles } from "./import.ts";
import type { ImportReport, Reject } from "./report.ts";

/** The content of a file, not its path. */
export type ImportSource =
  | string
  | Uint8Array
  | Blob
  | AsyncIterable<Uint8Array | string>;

/** How `import` reads its source. */
export interface ImportOptions extends ReadOptions {
  /** With `false`, a missing table is an error. */
  readonly create?: boolean;
  /** Stops the import, which then stores nothing. */
  readonly signal?: AbortSignal;
  /** Hears of every row that `skipErrors` leaves out. */
  readonly onReject?: (reject: Reject) => void;
}

export async function importSource(
  session: Session,
  table: string,
  input: ImportSource,
  { create = true, signal, onReject, ...given }: ImportOptions,
): Promise<ImportReport> {
  const options = optionsOf(flagsOf(given));
  const source = await sourceOf(input, signal);
  try {
    const sources = [source];
    return await importFiles(session, {
      table,
      sources,
      options,
      create,
      onReject,
    });
  } finally {
    await source.close?.();
  }
}

async function sourceOf(
  input: ImportSource,
  signal?: AbortSignal,
): Promise<Source> {
  if (typeof input === "string") {
    return sourceOfBytes(new TextEncoder().encode(input));
  }
  if (input instanceof Uint8Array) return sourceOfBytes(input);
  if (input instanceof Blob) {
    const name = input instanceof File ? input.name : undefined;
    return { name, size: input.size, read: () => input.stream() };
  }
  if (Symbol.asyncIterator in Object(input)) {
    return await spool(input, undefined, signal);
  }
  const reason = `expected text, bytes or a stream, got ${
    describeInput(input)
  }`;
  throw new MsqlError("invalid_argument", reason);
}
