/** How a gateway is doing. */
export interface Health {
  /** Results that the broker has not yet taken in full. */
  readonly outbox: number;
  /** Results with rows that no packet of the broker's can hold. */
  readonly oversized: number;
  /** Bad readings since the gateway's database was made. */
  readonly rejected: number;
  /** Windows of periodic reports that were passed over, since then too. */
  readonly dropped: number;
  /** The reports whose last run failed. */
  readonly failing: readonly string[];
}

/** The retained status. The Will, written in advance, has no health. */
export interface Status extends Partial<Health> {
  readonly gateway: string;
  readonly online: boolean;
  readonly version: string;
}
