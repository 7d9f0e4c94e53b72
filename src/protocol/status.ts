import * as v from "valibot";
import { decodePayload } from "./payload.ts";

/** How a gateway is doing. */
export interface Health {
  /** Results that the broker has not yet taken in full. */
  readonly outbox: number;
  /** Results with rows that no packet of the broker's can hold. */
  readonly oversized: number;
  /** Bad readings since the gateway's database was made. */
  readonly rejected: number;
  /** Windows passed over, and results lost to a full outbox, since then too. */
  readonly dropped: number;
  /** The reports whose last run failed. */
  readonly failing: readonly string[];
}

/** The retained status. The Will, written in advance, has no health. */
export interface Status extends Partial<Health> {
  readonly gateway: string;
  readonly online: boolean;
  readonly version: string;
  /** Whether it answers queries. */
  readonly remote?: boolean;
}

/** A status as received. Its sender is known only from its topic. */
export type ReceivedStatus = Partial<Omit<Status, "gateway">> & {
  readonly online: boolean;
};

const COUNT = v.optional(v.pipe(v.number(), v.safeInteger()));
const SHORT_TEXT = v.pipe(v.string(), v.maxLength(64));

const PAYLOAD = v.object({
  online: v.boolean(),
  version: v.optional(SHORT_TEXT),
  remote: v.optional(v.boolean()),
  outbox: COUNT,
  oversized: COUNT,
  rejected: COUNT,
  dropped: COUNT,
  failing: v.optional(v.pipe(v.array(SHORT_TEXT), v.maxLength(100))),
});

export function decodeStatus(payload: Uint8Array): ReceivedStatus {
  return decodePayload(PAYLOAD, payload);
}
