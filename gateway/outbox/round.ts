// A round is the messages that one report has in flight together.
import type { Entry } from "./entry.ts";
import { type Envelope, packSome } from "./packer.ts";

const ROUND = { parts: 256, bytes: 512 * 1024 };

/** The rows of an entry that travel as one message. */
export interface Part {
  readonly seq: number;
  readonly entry: number;
  readonly from: number;
  readonly to: number;
}

/** What has left a report's queue, and has yet to reach the broker. */
export interface Progress {
  /** The next number to give. */
  readonly seq: number;
  /** How the parts were packed, and so how they are packed again. */
  readonly stream: string;
  readonly gzip: boolean;
  readonly unacknowledged: readonly Part[];
  /** An entry whose rows from `row` on are in no part yet. */
  readonly begun?: { readonly entry: number; readonly row: number };
}

export interface Round {
  readonly progress: Progress;
  /** By `seq`. */
  readonly payloads: Map<number, Uint8Array>;
}

/** Cuts entries into parts, from `row` of the first, until the round is full or a row fits no packet. */
export function cutRound(
  envelope: Envelope,
  limit: number,
  seq: number,
  entries: Iterable<Entry & { readonly number: number }>,
  row: number,
): Round {
  const parts: Part[] = [], payloads = new Map<number, Uint8Array>();
  let bytes = 0, begun: Progress["begun"];
  const isFull = (): boolean =>
    parts.length >= ROUND.parts || bytes >= ROUND.bytes;
  for (const entry of entries) {
    while (row < entry.rows.length && !isFull()) {
      const packed = packSome(envelope, seq, entry, row, limit);
      if (!packed) break;
      payloads.set(seq, packed.payload);
      bytes += packed.payload.length;
      parts.push({ seq: seq++, entry: entry.number, from: row, to: packed.to });
      row = packed.to;
    }
    if (row < entry.rows.length) begun = { entry: entry.number, row };
    if (begun || isFull()) break;
    row = 0;
  }
  const { stream, gzip } = envelope;
  const progress = { seq, stream, gzip, unacknowledged: parts, begun };
  return { progress, payloads };
}

/** The entries that must stay stored. */
export function entriesOf({ unacknowledged, begun }: Progress): Set<number> {
  const numbers = new Set(unacknowledged.map(({ entry }) => entry));
  return begun ? numbers.add(begun.entry) : numbers;
}
