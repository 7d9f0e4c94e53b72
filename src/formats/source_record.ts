import { MsqlError } from "../types/error.ts";

/** Where a record begins in its file. */
export interface Place {
  readonly line: number;
  /** Its number, from 1, where one line can hold many records. */
  readonly row?: number;
}

/** One record of a file. */
export interface SourceRecord extends Place {
  /** Values by name, unless a JSON file holds something else here. */
  readonly fields: unknown;
}

export interface ReadOptions {
  /** Sees the names in a header line, even if no record follows. */
  checkHeader?(names: readonly string[]): void;
  /** Whether `""` in this CSV column is a value; if not, it is NULL. */
  canBeEmpty?(name: string): boolean;
  /** Hears of a CSV row of separators only, which gives no record. */
  onEmptyRow?(): void;
  /** Awaited now and then where a long stretch may give no record. */
  pause?(): Promise<void>;
}

// Parsed, a record can take thirty times its size.
const LARGEST_RECORD_MIB = 4;

/** Refuses a record, or the start of one, that is too long to parse. */
export function checkRecordLength(length: number, hint?: string): void {
  if (length <= LARGEST_RECORD_MIB * 2 ** 20) return;
  const reason = `the row is over the limit of ${LARGEST_RECORD_MIB} MiB`;
  throw new MsqlError("limit_exceeded", reason, { hint });
}

/** Runs `work`, and names `place` in an `MsqlError` that it throws. */
export function atPlace<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof MsqlError)) throw error;
    throw placed(place, error);
  }
}

/** The same error with `place` in front. Its own line counts from there. */
export function placed(place: Place, error: MsqlError): MsqlError {
  const line = place.line + (error.line ?? 1) - 1;
  const where = place.row ? `row ${place.row} (line ${line})` : `line ${line}`;
  return new MsqlError(error.code, `${where}: ${error.reason}`, {
    line,
    hint: error.hint,
  });
}
