// What a fold replaces is deleted at once if a reader can find the same rows in
// the new place. When rows or columns are taken away it cannot, so the table's
// epoch ends: the last head is set aside as its "ending", and until a sweep
// finds that no reader is left in that epoch, nothing is deleted.
import { labelOf } from "./definition.ts";
import type { Context } from "./context.ts";
import type { Head } from "./head.ts";
import {
  type BlobRef,
  endingKey,
  garbageKey,
  partKeys,
  pieceKey,
} from "./keys.ts";
import type { Key, Mutation } from "./kv.ts";
import { sealJson, unsealJson } from "./record.ts";
import type { Table } from "./schema.ts";

export interface Ending {
  readonly time: number;
  readonly head: Head;
  /** The table was dropped, so all that it stored is garbage. */
  readonly dropped?: true;
}

export interface Garbage {
  readonly blobs: readonly BlobRef[];
  /** The first row number of each. */
  readonly pieces: readonly number[];
}

/** Garbage of this epoch is of no use to any reader. */
export const NO_EPOCH = -1;

const BLOBS_A_RECORD = 1000;

export function endEpoch(
  { now }: Context,
  table: Table,
  head: Head,
  dropped?: true,
): Mutation {
  const ending: Ending = { time: now(), head, dropped };
  return { key: endingKey(table.id, head.epoch), value: sealJson(ending) };
}

/** The last head of an epoch that has ended, while it is kept. */
export async function lastHeadOf(
  { kv }: Context,
  table: Table,
  epoch: number,
): Promise<Head | undefined> {
  const [entry] = await kv.getMany([endingKey(table.id, epoch)]);
  return entry
    ? unsealJson<Ending>(entry.value, labelOf(table)).head
    : undefined;
}

/** Lists garbage, to be deleted once no reader is left in `epoch`. */
export function setAside(
  table: Table,
  epoch: number,
  { blobs, pieces }: Garbage,
): Mutation[] {
  const records: Garbage[] = [{
    blobs: blobs.slice(0, BLOBS_A_RECORD),
    pieces,
  }];
  for (let at = BLOBS_A_RECORD; at < blobs.length; at += BLOBS_A_RECORD) {
    records.push({ blobs: blobs.slice(at, at + BLOBS_A_RECORD), pieces: [] });
  }
  return records.map((record) => (
    { key: garbageKey(table.id, epoch), value: sealJson(record) }
  ));
}

export function keysOf(tableId: string, { blobs, pieces }: Garbage): Key[] {
  return [
    ...pieces.map((from) => pieceKey(tableId, from)),
    ...blobs.flatMap((blob) => partKeys(tableId, blob)),
  ];
}
