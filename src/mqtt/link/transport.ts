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
  /** Called as TCP, and then TLS, is up. The last layer may go untold. */
  onLayer?: () => void,
) => Promise<Transport>;

/** The IP addresses of a host, best first; none if there is no such host. */
export type Resolve = (host: string) => Promise<readonly string[]>;

/** Whom to trust and who to be, on `mqtts://` and `wss://`. */
export interface TlsOptions {
  /** PEM text of the CAs to trust, in place of the public ones. */
  ca?: string;
  /** PEM text of the client's certificate, then any intermediate ones. */
  cert?: string;
  /** PEM text of that certificate's private key, without a passphrase. */
  key?: string;
  /** The name to ask for and to verify, if not the host of the address. */
  serverName?: string;
}
