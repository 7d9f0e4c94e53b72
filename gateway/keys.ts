import { NOT_BACKED_UP } from "../src/storage/backup/carried.ts";
import { entriesUnder, type Key, type KvStore } from "../src/storage/kv.ts";

const PAGE = 100;

const key = (...parts: Key): Key => ["gateway", ...parts];

/** Everything that a gateway stores beside its tables. */
export const KEYS = {
  /** The random id that tells this database's reports from an earlier one's. */
  stream: key(NOT_BACKED_UP, "stream"),
  /** The hash of the schema that was last run. */
  schema: key("schema"),
  inputs: key("input"),
  input: (id: string): Key => key("input", id),
  /** How many bad readings there have been. */
  rejected: key("rejected"),
  /** What the session at a broker is subscribed to. */
  filters: (broker: string): Key => key("filters", broker),
  /** Stored messages that a broker may send again. */
  repeats: (broker: string): Key => key("repeats", broker),
  /** The latest posts that had an `Idempotency-Key`. */
  posts: key("post"),
  /** Names that differ only in case fill one table at the edge. */
  cursor: (report: string): Key => key("cursor", report.toLowerCase()),
  progress: (report: string): Key => key("progress", report),
  queueFirsts: (kind: string): Key => key(kind, "first"),
  queueNexts: (kind: string): Key => key(kind, "next"),
  queuePieces: (kind: string): Key => key(kind, "piece"),
};

export function keysUnder(kv: KvStore, prefix: Key): Promise<Key[]> {
  return Array.fromAsync(entriesUnder(kv, prefix, PAGE), ({ key }) => key);
}
