import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { LARGEST_PACKET } from "../../src/protocol/payload.ts";
import { encodeReport } from "../../src/protocol/report.ts";
import type { ReportAddress } from "../../src/protocol/topics.ts";
import type { Entry } from "./entry.ts";

// Small enough for most brokers, and to be acknowledged in time on a slow link.
const USUAL_PAYLOAD = 64 * 1024;
/** How much text is tried for each byte of a gzipped payload. */
const HOPED_RATIO = 8;

/** What the messages of one round have in common. */
export interface Envelope extends ReportAddress {
  readonly stream: string;
  readonly gzip: boolean;
}

export function pack(
  envelope: Envelope,
  seq: number,
  { head, rows }: Entry,
): Uint8Array {
  const json = encodeReport({ ...envelope, seq, ...head }, rows);
  return envelope.gzip ? gzipSync(json) : json;
}

/** Packs rows from `from` on within `limit` bytes, unless not even one fits. */
export function packSome(
  envelope: Envelope,
  seq: number,
  { head, rows }: Entry,
  from: number,
  limit: number,
): { to: number; payload: Uint8Array } | undefined {
  const bare = encodeReport({ ...envelope, seq, ...head }, []).length;
  // The collector unzips no more than that.
  const room = (envelope.gzip ? LARGEST_PACKET : limit) - bare;
  const usual = Math.min(limit, USUAL_PAYLOAD);
  const text = envelope.gzip ? usual * HOPED_RATIO : usual;
  let count = countWithin(rows, from, room, text);
  while (count > 0) {
    const to = from + count;
    const payload = pack(envelope, seq, { head, rows: rows.slice(from, to) });
    const most = envelope.gzip && count > 1 ? usual : limit;
    if (payload.length <= most) return { to, payload };
    const fewer = Math.floor(0.9 * count * most / payload.length);
    count = count > 1 ? Math.max(fewer, 1) : 0;
  }
}

/** Only a row that is alone may pass `usual`, and none `room`. */
function countWithin(
  rows: readonly string[],
  from: number,
  room: number,
  usual: number,
): number {
  let bytes = -1;
  for (let to = from; to < rows.length; to++) {
    bytes += Buffer.byteLength(rows[to]!) + 1;
    if (bytes > room || (bytes > usual && to > from)) return to - from;
  }
  return rows.length - from;
}
