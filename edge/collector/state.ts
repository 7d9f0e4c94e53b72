// What the collector knows of each gateway. One gateway's keys lie together.
import { recordOf } from "../../src/protocol/record.ts";
import type { ReceivedStatus } from "../../src/protocol/status.ts";
import type { ReportAddress } from "../../src/protocol/topics.ts";
import { type Key, KV_LIMITS, type KvStore } from "../../src/storage/kv.ts";
import { keyText } from "../../src/storage/keys.ts";
import type { Seen } from "./seen.ts";

/** Names the collector's session at the broker. */
export const ID_KEY: Key = ["collector", "id"];

/**
 * Every commit checks and rewrites this key, so that of two collectors that both
 * found a report new, only one can store it.
 */
export const TURN_KEY: Key = ["collector", "turn"];

export const GATEWAYS_PREFIX: Key = ["collector", "gateway"];

/** Each `time` is when the collector stored it, in Unix milliseconds. */
export interface StatusRecord {
  readonly status: ReceivedStatus;
  readonly time: number;
}

export interface SeenRecord {
  readonly seen: Seen;
  readonly time: number;
}

export function statusKey(gateway: string): Key {
  return [...GATEWAYS_PREFIX, gateway, "status"];
}

export function seenKey(address: ReportAddress, stream: string): Key {
  return [...GATEWAYS_PREFIX, address.gateway, "seen", address.report, stream];
}

/** The records that exist, by `keyText`, in the time of one round trip. */
export async function readSeen(
  kv: KvStore,
  keys: readonly Key[],
): Promise<Map<string, SeenRecord>> {
  const distinct = [
    ...new Map(keys.map((key) => [keyText(key), key])).values(),
  ];
  const reads = [];
  while (distinct.length > 0) {
    reads.push(kv.getMany(distinct.splice(0, KV_LIMITS.getManyKeys)));
  }
  const entries = (await Promise.all(reads)).flat().filter((e) => e !== null);
  return new Map(entries.map((entry) => [keyText(entry.key), recordOf(entry)]));
}
