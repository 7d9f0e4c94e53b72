import type { Key } from "../src/storage/kv.ts";

const key = (...parts: Key): Key => ["gateway", ...parts];

/** Everything that a gateway stores beside its tables. */
export const KEYS = {
  /** The random id that tells this database's reports from an earlier one's. */
  stream: key("stream"),
  /** The hash of the schema that was last run. */
  schema: key("schema"),
  input: (id: string): Key => key("input", id),
  cursor: (report: string): Key => key("cursor", report),
  progress: (report: string): Key => key("progress", report),
  queueFirsts: (kind: string): Key => key(kind, "first"),
  queueNexts: (kind: string): Key => key(kind, "next"),
  queuePieces: (kind: string): Key => key(kind, "piece"),
};
