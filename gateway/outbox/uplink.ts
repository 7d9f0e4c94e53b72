/** The way to the broker. */
export interface Uplink {
  readonly isConnected: boolean;
  /** Resolves once connected, or on abort. */
  whenConnected(signal: AbortSignal): Promise<void>;
  /** The most payload bytes that a message of this report can now carry. */
  payloadLimit(report: string, gzip: boolean): number;
  /** Resolves only if the broker took the message. */
  deliver(report: string, payload: Uint8Array, gzip: boolean): Promise<void>;
}
