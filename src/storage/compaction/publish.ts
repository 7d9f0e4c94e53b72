// The commit of a fold.
import { sumOf } from "../batches.ts";
import type { Context } from "../context.ts";
import { excessOf, footprintOf, type Writes } from "../footprint.ts";
import {
  endEpoch,
  type Garbage,
  keysOf,
  lastHeadOf,
  NO_EPOCH,
  setAside,
} from "../garbage.ts";
import { type Head, headMutation } from "../head.ts";
import { type BlobRef, headKey } from "../keys.ts";
import type { Receipt } from "../receipt.ts";
import type { Table } from "../schema.ts";
import { deleteInOrder, DELETES_AT_ONCE, deletions } from "../staging.ts";
import type { Tail } from "../tail.ts";
import type { Rewrite } from "./rewrite.ts";

export interface Folded {
  /** The head that the fold began from, and the part of its tail that it took. */
  readonly head: Head;
  readonly tail: Tail;
  readonly manifest: BlobRef;
  readonly dead: BlobRef | null;
  /** What removing expired rows does to the head's count. */
  readonly rowCountChange: number;
}

/** The new head, unless another fold or an ALTER came first. */
export async function publish(
  context: Context,
  receipt: Receipt,
  rewrite: Rewrite,
  folded: Folded,
): Promise<Head | undefined> {
  const { table, writer: { staging } } = rewrite, first = folded.head;
  const endsEpoch = rewrite.dropsRows ||
    folded.tail.deletionsBefore(Infinity).length > 0;
  const garbage = garbageOf(rewrite, folded), keys = keysOf(table.id, garbage);
  const neededIn = endsEpoch
    ? first.epoch
    : await earlierEpochInUse(context, table, first);
  // Too many keys for this commit are listed in it, and deleted after it.
  const isListed = neededIn !== NO_EPOCH || keys.length > DELETES_AT_ONCE;
  const cleanUp = isListed
    ? setAside(table, neededIn, garbage)
    : deletions(keys);

  const writesAfter = (head: Head): Writes => {
    const { checks, mutations } = staging.writes();
    return {
      checks: [{ key: headKey(table.id), version: head.version }, ...checks],
      mutations: [
        headMutation(table, headAfter(head, folded, endsEpoch)),
        ...endsEpoch ? [endEpoch(context, table, head)] : [],
        ...mutations,
        ...cleanUp,
      ],
    };
  };
  if (excessOf(footprintOf(writesAfter(first)))) await staging.flush();

  // Other commits may overtake the fold, which holds while the manifest does.
  let head: Head | undefined = first;
  const { checks } = staging.writes();
  const version = await receipt.commit({
    attempt: () =>
      head?.epoch === first.epoch &&
        head.manifest?.stage === first.manifest?.stage
        ? writesAfter(head)
        : null,
    watched: () => [headKey(table.id), ...checks.map(({ key }) => key)],
    learn: ([entry, marker]) => {
      const isStaged = marker?.version === checks[0]?.version;
      head = isStaged ? context.heads.observe(table, entry) : undefined;
    },
  });
  if (version === null) return undefined;
  const next = { ...headAfter(head, folded, endsEpoch), version };
  context.heads.offer(table, next);
  rewrite.published();
  if (isListed && neededIn === NO_EPOCH) {
    await deleteInOrder(context.kv, [
      ...keys,
      ...cleanUp.map(({ key }) => key),
    ]);
  }
  return next;
}

function headAfter(head: Head, folded: Folded, endsEpoch: boolean): Head {
  const { manifest, dead, tail: { to, pieces } } = folded;
  return {
    ...head,
    revision: head.revision + 1,
    epoch: head.epoch + (endsEpoch ? 1 : 0),
    rowCount: head.rowCount + folded.rowCountChange,
    manifest,
    dead,
    tailFrom: to,
    tailPieces: head.tailPieces - pieces.length,
    tailBytes: head.tailBytes - sumOf(pieces, (piece) => piece.storedBytes),
  };
}

function garbageOf(rewrite: Rewrite, { head, tail, dead }: Folded): Garbage {
  const stagedDeletions = tail.pieces.flatMap(({ content }) =>
    content.kind === "deletion" && !(content.stored instanceof Uint8Array)
      ? [content.stored]
      : []
  );
  const blobs = [head.manifest, dead === head.dead ? null : head.dead]
    .filter((blob) => blob !== null);
  return {
    blobs: [...blobs, ...stagedDeletions, ...rewrite.replaced],
    pieces: tail.pieces.map(({ from }) => from),
  };
}

/** While the last epoch's ending is kept, so must be all that it leads to. */
async function earlierEpochInUse(
  context: Context,
  table: Table,
  { epoch }: Head,
): Promise<number> {
  const isKept = epoch > 0 && await lastHeadOf(context, table, epoch - 1);
  return isKept ? epoch - 1 : NO_EPOCH;
}
