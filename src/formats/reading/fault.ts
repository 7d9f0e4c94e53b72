import { MsqlError } from "../../types/error.ts";

/** A fault of a file's form, not of one value. */
export function invalid(reason: string, hint?: string): MsqlError {
  return new MsqlError("invalid_input", reason, { hint });
}

/** The same error with its place in front. Its own line counts from `line`. */
export function atLine(
  line: number,
  error: MsqlError,
  row?: number,
): MsqlError {
  line += (error.line ?? 1) - 1;
  const place = row ? `row ${row} (line ${line})` : `line ${line}`;
  const { code, reason, hint } = error;
  return new MsqlError(code, `${place}: ${reason}`, { line, hint });
}

export function inFile(name: string | undefined, error: MsqlError): MsqlError {
  if (name === undefined) return error;
  const { code, reason, hint, line } = error;
  const shown = name.replace(/\p{Cc}/gu, "\ufffd");
  return new MsqlError(code, `${shown}: ${reason}`, { line, hint });
}
