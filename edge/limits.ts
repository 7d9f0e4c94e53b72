/** What one request may take. */
export interface Limits {
  /** The size of a request body, as sent and once unzipped. */
  bodyBytes: number;
  /** How long a query may run. */
  queryTimeMs: number;
  /** The memory that a query may hold. */
  queryMemoryBytes: number;
  /** The size of a query's answer. */
  resultBytes: number;
}

const MIB = 2 ** 20;

export const DEFAULT_LIMITS: Readonly<Limits> = {
  bodyBytes: 32 * MIB,
  queryTimeMs: 30_000,
  queryMemoryBytes: 256 * MIB,
  resultBytes: 64 * MIB,
};

/** A query's body is parsed whole, so it gets less room than rows do. */
export function queryBodyBytes({ bodyBytes }: Limits): number {
  return Math.min(bodyBytes, 4 * MIB);
}

export function describeSize(bytes: number): string {
  return bytes % MIB === 0 ? `${bytes / MIB} MiB` : `${bytes} bytes`;
}
