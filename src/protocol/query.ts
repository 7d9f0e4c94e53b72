// A query put to gateways, and their replies.
import * as v from "valibot";
import { COLUMNS, decodePayload, type JsonRows, ROWS } from "./payload.ts";
import { GATEWAY_ID } from "./topics.ts";

/** The most bytes of a request's payload. */
export const LARGEST_REQUEST = 60_000;

export interface Request {
  readonly sql: string;
  readonly params?: unknown[] | Record<string, unknown> | null;
}

/** `code` is that of an `MsqlError`, and `error` its message. */
export type Reply =
  & { readonly gateway: string }
  & (JsonRows | { readonly error: string; readonly code?: string });

export const PARAMS: v.GenericSchema<unknown, Request["params"]> = v.nullish(
  v.union(
    [v.array(v.unknown()), v.record(v.string(), v.unknown())],
    '"params" must be an array or an object',
  ),
);

const REQUEST = v.object({ sql: v.string(), params: PARAMS });

const gateway = v.pipe(v.string(), v.regex(GATEWAY_ID));
const REPLY = v.union([
  v.object({ gateway, error: v.string(), code: v.optional(v.string()) }),
  v.object({ gateway, columns: COLUMNS, rows: ROWS }),
]);

export function decodeRequest(payload: Uint8Array): Request {
  return decodePayload(REQUEST, payload, LARGEST_REQUEST);
}

export function decodeReply(payload: Uint8Array): Reply {
  return decodePayload(REPLY, payload);
}
