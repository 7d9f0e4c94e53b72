// What every payload has in common: JSON of a known shape, which may be gzipped.
import { gunzipSync } from "node:zlib";
import * as v from "valibot";
import { parseJson } from "../formats/parse_json.ts";
import { decodeText } from "../formats/text.ts";
import { TYPES_BY_NAME } from "../types/data_type.ts";
import { MsqlError, quoted } from "../types/error.ts";
import { LIMITS } from "../types/limits.ts";
import type { Column } from "../types/result.ts";

/** No payload is larger, as sent or once unzipped. */
export const LARGEST_PACKET = 16 * 1024 * 1024;

/** A result whose cells are yet to be checked against its columns. */
export interface JsonRows {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly unknown[])[];
}

export const COLUMNS: v.GenericSchema<unknown, Column[]> = v.pipe(
  v.array(v.object({
    name: v.pipe(v.string(), v.nonEmpty(), v.maxLength(LIMITS.nameLength)),
    type: v.picklist([...new Set(TYPES_BY_NAME.values())]),
  })),
  v.maxLength(LIMITS.columns),
);

export const ROWS: v.GenericSchema<unknown, unknown[][]> = v.array(
  v.custom<unknown[]>(Array.isArray),
);

export function decodePayload<Output>(
  shape: v.GenericSchema<unknown, Output>,
  payload: Uint8Array,
  largest: number = LARGEST_PACKET,
): Output {
  const json = parseJson(decodeText(unzipped(payload, largest)));
  const parsed = v.safeParse(shape, json, { abortEarly: true });
  if (!parsed.success) throw malformed(parsed.issues[0]);
  return parsed.output;
}

/** The bytes of JSON that decoding would parse: none if it cannot be unzipped. */
export function unzippedSize(payload: Uint8Array): number {
  try {
    return unzipped(payload, LARGEST_PACKET).length;
  } catch {
    return 0;
  }
}

// No JSON starts as gzip does, so a bridge that drops properties does no harm.
function unzipped(payload: Uint8Array, largest: number): Uint8Array {
  if (payload[0] !== 0x1f || payload[1] !== 0x8b) return payload;
  try {
    return gunzipSync(payload, { maxOutputLength: largest });
  } catch (cause) {
    const reason = cause instanceof RangeError
      ? `the payload unzips to more than ${largest} bytes`
      : `the payload is not valid gzip: ${(cause as Error).message}`;
    throw new MsqlError("invalid_input", reason, { cause });
  }
}

function malformed(issue: v.BaseIssue<unknown>): MsqlError {
  const field = v.getDotPath(issue);
  const reason = field === null
    ? "the payload is not a JSON object"
    : issue.input === undefined
    ? `the payload has no ${quoted(field)}`
    : `the payload's ${quoted(field)} cannot be ${
      quoted(typeof issue.input === "string" ? issue.input : issue.received)
    }`;
  return new MsqlError("invalid_input", reason);
}
