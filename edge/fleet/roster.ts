// The gateways that the collector has heard from.
import { recordOf } from "../../src/protocol/record.ts";
import type { ReceivedStatus } from "../../src/protocol/status.ts";
import {
  entriesUnder,
  type Entry,
  KV_LIMITS,
  type KvStore,
} from "../../src/storage/kv.ts";
import { gapsIn } from "../collector/seen.ts";
import {
  GATEWAYS_PREFIX,
  type SeenRecord,
  type StatusRecord,
} from "../collector/state.ts";

/** Times are when the collector stored the message, in RFC 3339. */
export interface GatewayState extends Omit<ReceivedStatus, "online"> {
  readonly gateway: string;
  /** `null` if it has no status. */
  readonly online: boolean | null;
  readonly lastStatus: string | null;
  readonly lastReport: string | null;
  /** How many of its messages are missing. */
  readonly gaps: number;
}

export interface Roster {
  readonly gateways: readonly GatewayState[];
  /** The `after` of the next page, if there is one. */
  readonly next: string | null;
}

/** Up to `limit` gateways in order of id, from the one after `after`. */
export async function readRoster(
  kv: KvStore,
  limit: number,
  after?: string,
): Promise<Roster> {
  const byGateway = new Map<string, Entry[]>();
  // A number sorts after all of that gateway's keys.
  const last = after === undefined ? undefined : [...GATEWAYS_PREFIX, after, 0];
  const entries = entriesUnder(
    kv,
    GATEWAYS_PREFIX,
    KV_LIMITS.rangeEntries,
    last,
  );
  for await (const entry of entries) {
    const gateway = entry.key[GATEWAYS_PREFIX.length] as string;
    if (!byGateway.has(gateway)) byGateway.set(gateway, []);
    if (byGateway.size > limit) break;
    byGateway.get(gateway)!.push(entry);
  }
  const gateways = [...byGateway].slice(0, limit)
    .map(([gateway, entries]) => stateOf(gateway, entries));
  const next = byGateway.size > limit ? gateways.at(-1)!.gateway : null;
  return { gateways, next };
}

function stateOf(gateway: string, entries: readonly Entry[]): GatewayState {
  const records = entries.map(recordOf<StatusRecord | SeenRecord>);
  const latest = records.find((record) => "status" in record);
  const reports = records.filter((record) => "seen" in record);
  const lastReport = reports.reduce(
    (last, { time }) => Math.max(last, time),
    0,
  );
  return {
    gateway,
    online: null,
    ...latest?.status,
    lastStatus: latest ? new Date(latest.time).toISOString() : null,
    lastReport: reports.length > 0 ? new Date(lastReport).toISOString() : null,
    gaps: reports.flatMap(({ seen }) => gapsIn(seen))
      .reduce((sum, [first, last]) => sum + last - first + 1, 0),
  };
}
