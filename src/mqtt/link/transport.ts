import type { BrokerAddress } from "./broker_address.ts";

/** An open byte stream to a broker. One read and one write run at a time. */
export interface Transport {
  /** The next bytes, valid until the next read, or null at the end. */
  read(): Promise<Uint8Array | null>;
  /** Resolves once all of `bytes` has been handed to the network. */
  write(bytes: Uint8Array): Promise<void>;
  /** Closes at once, and settles any read or write. Harmless if repeated. */
  close(): void;
}

/** Opens a transport. When `signal` aborts it rejects, leaving nothing open. */
export type Dial = (
  broker: BrokerAddress,
  signal: AbortSignal,
) => Promise<Transport>;
